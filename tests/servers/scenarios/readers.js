// What a reader finds between any two changes that a write makes to a bucket.
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { contentOf, days } from "../../changes/support.js";
import { isChange, relayTo } from "../relay.js";
import { newPlace } from "../support.js";

const layout = { chunks: [4, 4] };
const pair = (first, count, plus) =>
  lz.dataset({
    u: days(first, count, { ...layout, plus }),
    v: days(first, count, { ...layout, plus }),
  });

const outcomeOf = (reading) => reading.then(JSON.stringify, (error) => error.code);
const contentsOf = ({ vars }) => Promise.all([vars.u, vars.v].map((array) => contentOf(array)));

/** The states of the dataset in turn, each named once, and by its key in `known` if it has one. */
async function statesDuring(server, known, piece, options) {
  const root = newPlace(server);
  await root.write(known.old);
  const names = new Map();
  for (const [name, dataset] of Object.entries(known))
    names.set(await outcomeOf(contentsOf(dataset)), name);

  const states = ["old"];
  let turn = Promise.resolve();
  const storage = await relayTo(server, (request, forward) => {
    // Readers never look at claims and staged chunks. A copy names its source before its target.
    const target = decodeURIComponent(request.url).split("/rewriteTo/").at(-1);
    if (!isChange(request) || target.includes(".lazarr-")) return forward();
    turn = turn.then(forward).then(async () => {
      const outcome = await outcomeOf(root.openDataset().then(contentsOf));
      const state = names.get(outcome) ?? outcome;
      if (state !== states.at(-1)) states.push(state);
    });
    return turn;
  });
  await root.write(piece, { ...options, storage });
  return states;
}

export function readers(server) {
  test("during an append, a dataset is the old one and then the new one", async () => {
    const known = { old: pair(0, 3), new: pair(0, 5) };
    const states = await statesDuring(server, known, pair(3, 2), { append: "time" });
    expect(states).toEqual(["old", "new"]);
  });

  test("during an overwrite, it is refused in between, and never a mixture", async () => {
    const known = { old: pair(0, 5), new: pair(1, 5, 1) };
    const states = await statesDuring(server, known, known.new, { mode: "overwrite" });
    expect(states).toEqual(["old", "CONFLICT", "new"]);
  });
}
