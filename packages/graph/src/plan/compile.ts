import { constant, input, inputByGroup, Program, position, sizeOf, type Term } from "#kernels";
import { type Carrier, isCarrier, reachOf } from "../expr/along.js";
import { codesOf, is, type Key, type Node } from "../expr/operations.js";
import { type Computation, termOf } from "../expr/terms.js";
import { elementInputs, type Kernel } from "../optimize/fuse.js";

export interface KernelOperand {
  readonly node: Node;
  readonly role: "elements" | "positions" | "byGroup";
}

export interface CompiledKernel {
  readonly program: Program;
  readonly members: readonly Node[];
  /** The program's inputs, by slot. */
  readonly operands: readonly KernelOperand[];
  readonly axes: readonly number[];
  /** What labels the rows. */
  readonly keys: readonly Key[];
  readonly codes: readonly Node[];
  readonly expansion: Node<"expand"> | undefined;
  readonly carriers: readonly Carrier[];
  /** How many groups the carriers keep a state for. */
  readonly carriedGroups: number;
  /** How many rows back the last of a chain of carriers can depend on. */
  readonly reach: number;
}

export function compileKernel({ heads, members, axes = [], grouped }: Kernel): CompiledKernel {
  const operands: KernelOperand[] = [];
  const slotFor = (node: Node, role: KernelOperand["role"]) => operands.push({ node, role }) - 1;
  const values = new Map<string, { term: Term; reach: number }>();

  function load(node: Node): Term {
    if (is(node, "constant")) return constant(node.op.value, node.dtype);
    if (is(node, "positions")) return position(slotFor(node, "positions"));
    return input(slotFor(node, "elements"), node.dtype);
  }
  function valueFor(node: Node) {
    if (!values.has(node.id)) values.set(node.id, { term: load(node), reach: 0 });
    return values.get(node.id) as { term: Term; reach: number };
  }

  for (const node of members) {
    if (is(node, "positions")) continue;
    const inputs = elementInputs(node).map(valueFor);
    const term = is(node, "expand")
      ? inputByGroup(slotFor(node.inputs[0], "byGroup"), node.dtype)
      : termOf(
          node.op as Computation,
          inputs.map((value) => value.term),
        );
    const inherited = Math.max(0, ...inputs.map((value) => value.reach));
    values.set(node.id, { term, reach: inherited + (isCarrier(node) ? reachOf(node) : 0) });
  }

  const carriers = members.filter(isCarrier);
  const terms = heads.map((head) => valueFor(head).term);
  return {
    program: new Program(is(heads[0], "reduce") ? { results: terms } : { outputs: terms }),
    members,
    operands,
    axes,
    keys: grouped?.op.keys ?? [],
    codes: grouped ? codesOf(grouped) : [],
    expansion: members.find((member) => is(member, "expand")),
    carriers,
    carriedGroups: sizeOf(carriers.flatMap(({ op }) => op.keys.map(({ count }) => count))),
    reach: Math.max(...heads.map((head) => valueFor(head).reach)),
  };
}
