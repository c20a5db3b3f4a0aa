/**
 * Lists each item under `roots` once, after its inputs. Items with the same key count as one. It uses a loop and not
 * recursion, since expressions can be deeper than the stack.
 */
export function inDependencyOrder<Item>(
  roots: readonly Item[],
  inputsOf: (item: Item) => readonly Item[],
  keyOf: (item: Item) => unknown = (item) => item,
): Item[] {
  const done = new Map<unknown, Item>();
  const visit = (item: Item) => {
    const key = keyOf(item);
    return { item, key, inputs: done.has(key) ? [] : inputsOf(item), next: 0 };
  };
  const pending = roots.map(visit).reverse();
  while (pending.length > 0) {
    const top = pending[pending.length - 1];
    if (done.has(top.key)) {
      pending.pop();
    } else if (top.next < top.inputs.length) {
      pending.push(visit(top.inputs[top.next++]));
    } else {
      done.set(top.key, top.item);
    }
  }
  return [...done.values()];
}
