/** Makes a function that calls `make` once for each object, and remembers the result while that lives. */
export function oncePer<Thing extends object, Result>(make: (thing: Thing) => Result) {
  const results = new WeakMap<Thing, Result>();
  return (thing: Thing) => {
    if (!results.has(thing)) results.set(thing, make(thing));
    return results.get(thing) as Result;
  };
}
