// Which tests try each part of the tree most directly. Nearly every test imports the whole library, so
// imports cannot tell. A row takes at most about 30 s on two cores.

/**
 * The first row whose pattern matches a file gives its tests, as the starts of paths under tests/.
 * @type {[RegExp, string][]}
 */
export const QUICK_TESTS = [
  [/^(README|THIRD-PARTY|docs\/|examples\/README)/, "docs/links docs/examples"],
  [/^examples\//, "product/examples docs/examples"],
  [/\/plot(\/|\.ts)|^src\/cli\/(stats|selection|variables)/, "plots/"],
  [/^src\/cli\//, "product/cli tables/cli"],
  [/^src\/|^package\.json|^scripts\/(bundle|dist)/, "product/exports product/bundle"],
  [/^scripts\/(imports|layers|quick-tests)/, "product/imports product/quick-tests"],
  [/\/display\/|\/explain\//, "product/display graph/planning"],

  [
    /^packages\/native\/cpp\/codecs\/|^packages\/zarr-io\/src\/codecs\//,
    "zarr/codecs zarr/boxes zarr/blosc zarr/deflate zarr/damage zarr/extensions zarr/partial zarr/shard fuzz/codecs",
  ],
  [/\/order\//, "kernels/order/ graph/statistics"],
  [
    /^packages\/native\/cpp\/(runtime|binding)\/|^packages\/kernels\/src\/runtime\//,
    "native/buffers native/threads native/gathers kernels/addon kernels/cgroups kernels/aborts",
  ],
  [/\/time\//, "labels/times labels/periods zarr/time fuzz/time"],
  [
    /^packages\/(native|kernels)\//,
    "cases/cases kernels/eager kernels/reductions kernels/scans kernels/moving kernels/grouped kernels/analysis kernels/matrices graph/elementwise",
  ],

  [/\/tables\/|parquet/, "tables/reading tables/writing zarr/tables"],
  [/^packages\/zarr-io\/src\/formats\//, "formats/netcdf formats/references formats/elsewhere"],
  [
    /^packages\/zarr-io\/src\/stores\//,
    "zarr/stores zarr/http zarr/s3 zarr/signing zarr/versions network/",
  ],
  [
    /^packages\/zarr-io\/src\/write\/|\/api\/output\/|\/exec\/versions\//,
    "zarr/writing labels/writing graph/resume changes/append changes/region changes/update changes/writers changes/sources",
  ],
  [
    /^packages\/zarr-io\//,
    "zarr/metadata zarr/loading zarr/damage zarr/rectilinear zarr/zarrita zarr/counts labels/coordinates",
  ],

  [
    /\/api\/(coordinates|dataset)\//,
    "labels/coordinates labels/datasets labels/writing graph/labels",
  ],
  [/\/api\/shape\/|\/ops\/(gather|view|concat)\//, "graph/lists graph/selections labels/lists"],
  [/\/function|\/user-(code|defined|functions)/, "graph/apply graph/modules graph/user-code"],
  [
    /^packages\/graph\/src\/exec\//,
    "graph/running graph/threads graph/local graph/scratch graph/sharing",
  ],
  [
    /^packages\/graph\/src\/(plan|optimize)\//,
    "graph/planning graph/reads graph/scale graph/memory",
  ],
  [
    /^packages\/graph\//,
    "cases/ graph/statistics graph/groups graph/grouped-scans graph/analysis graph/boxes graph/elementwise graph/mistakes labels/analysis labels/periods",
  ],
  [/^packages\/cluster\//, "cluster/runs cluster/functions cluster/reports"],
];

/**
 * A changed test file stands for itself. `unknown` has the files that no row covers.
 * @param {string[]} paths relative to the root
 */
export function quickTestsFor(paths) {
  const found = paths.map((path) => {
    if (path.endsWith(".test.js")) return [path];
    const row = path.startsWith("tests/") ? undefined : QUICK_TESTS.find(([own]) => own.test(path));
    return row?.[1].split(" ").map((start) => `tests/${start}`) ?? [];
  });
  return {
    tests: [...new Set(found.flat())],
    unknown: paths.filter((_, at) => found[at].length === 0),
  };
}
