"""Reads lazarr's inputs and results as JSON, and prints how each result differs from its peer's."""

import json
import sys

import example_answers
import peers
from peers import np, xr


def variable_of(own, dims=None):
    data = np.array([np.nan if value is None else value for value in own["data"]])
    if own.get("dtype") == "float32":
        data = data.astype("float32")
    shape = own.get("shape", -1)
    return xr.Variable(own.get("dims", dims), data.reshape(shape), own.get("attrs"))


def dataset_of(variables, labels):
    coords = {name: variable_of(own, [name]) for name, own in labels["coords"].items()}
    coords |= {name: variable_of(own, []) for name, own in labels["auxCoords"].items()}
    variables = {name: variable_of(own) for name, own in variables.items()}
    return xr.decode_cf(xr.Dataset(variables, coords))


def decoded(result):
    if "vars" in result:
        return dataset_of(result["vars"], result)
    return dataset_of({"value": result}, result)["value"]


def check(ours, theirs, tolerance):
    """Requires the same variables, coordinates, order of dimensions and values."""
    assert type(ours) is type(theirs), f"the peer gives a {type(theirs).__name__}"
    if isinstance(ours, xr.DataArray):
        ours, theirs = ours.to_dataset(name="value"), theirs.to_dataset(name="value")
    for kind in ("data_vars", "coords"):
        names = [sorted(getattr(each, kind)) for each in (ours, theirs)]
        assert names[0] == names[1], f"the {kind} are {names[0]}, not {names[1]}"
    assert any(own.notnull().any() for own in theirs.values()), "the peer gives no values"
    for name, own in ours.variables.items():
        other = theirs.variables[name]
        assert own.dims == other.dims, f"{name} lies along {own.dims}, not {other.dims}"
        assert own.shape == other.shape, f"{name} has shape {own.shape}, not {other.shape}"
        if own.dtype.kind != "f" or name in ours.coords:
            np.testing.assert_array_equal(own.values, other.values, err_msg=name)
        else:
            # The peers also add up in float32, where lazarr rounds only its result.
            usual = 1e-5 if own.dtype == "float32" else 1e-10
            bounds = {"rtol": usual, "atol": usual, **tolerance}
            np.testing.assert_allclose(own.values, other.values, err_msg=name, **bounds)


def difference(case, names):
    try:
        check(decoded(case["result"]), eval(case["peer"], names), case["tolerance"])
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return ""


job = json.load(sys.stdin)
names = {**vars(peers), "examples": example_answers}
names |= {name: decoded(own) for name, own in job["inputs"].items()}
print(json.dumps([difference(case, names) for case in job["cases"]]))
