// Turns a kernel's members into one native program.
import { constant, input, inputByGroup, Program, position, sizeOf, type Term } from "#kernels";
import { codesOf, worksAlongAxes } from "../../ir/along.js";
import { operatorOf } from "../../ir/build.js";
import { is, type Node } from "../../ir/node.js";
import type { CompiledKernel, Kernel, KernelOperand } from "../../ir/physical/kernel.js";
import { elementInputs, isStateful, operationName, stateRuleOf, termOf } from "../../ir/traits.js";

const MOST_COMPARED_MEMBERS = 16;
const MOST_REPRESENTATIVES = 64;

const representatives = new Map<string, Program>();

/** The first program that was compiled with this structure. Joined files, for example, all decode by the same steps. */
function representative(structure: string, compile: () => Program): Program {
  if (representatives.size >= MOST_REPRESENTATIVES) representatives.clear();
  const program = representatives.get(structure) ?? compile();
  representatives.set(structure, program);
  return program;
}

/** Equal for element-wise steps that differ only in their sources and in the values of their constants. */
function structureOf(members: readonly Node[]): string {
  const numbers = new Map<string, number>();
  const describe = (node: Node) => {
    if (!numbers.has(node.id)) numbers.set(node.id, numbers.size);
    return `${numbers.get(node.id)} ${operationName(node)} ${node.dtype}`;
  };
  return members.map((member) => [member, ...member.inputs].map(describe).join()).join(";");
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

  let expansion: CompiledKernel["expansion"];
  for (const node of members) {
    const { op } = node;
    const inputs = elementInputs(node).map(valueFor);
    const terms = inputs.map((value) => value.term);
    if ("groupAxes" in op) {
      expansion = { node, groupAxes: op.groupAxes };
      terms.push(inputByGroup(slotFor(node.inputs[0], "byGroup"), node.dtype));
    }
    const inherited = Math.max(0, ...inputs.map((value) => value.reach));
    const reach = inherited + (isStateful(node) ? stateRuleOf(node).reach : 0);
    values.set(node.id, { term: termOf(op, terms), reach });
  }

  const stateful = members.filter(isStateful);
  const terms = heads.map((head) => valueFor(head).term);
  let program: Program | undefined;
  let measured: Program | undefined;
  return {
    // It is compiled on first use, since a process may never need most of the kernels under a long concatenation.
    get program() {
      program ??= new Program(
        "resultAxes" in heads[0].op ? { results: terms } : { outputs: terms },
      );
      return program;
    },
    get measured() {
      const isPlain =
        heads.length === 1 &&
        axes.length === 0 &&
        members.length <= MOST_COMPARED_MEMBERS &&
        // The steps of a look-up depend on what its table holds.
        members.every((member) => !worksAlongAxes(member) && operationName(member) !== "lookUp");
      measured ??= isPlain
        ? representative(structureOf(members), () => this.program)
        : this.program;
      return measured;
    },
    members,
    operands,
    axes,
    keys: grouped?.op.keys ?? [],
    codes: grouped ? codesOf(grouped) : [],
    expansion,
    stateful,
    carriedGroups: sizeOf(stateful.flatMap(({ op }) => op.keys.map(({ count }) => count))),
    reach: Math.max(...heads.map((head) => valueFor(head).reach)),
    cost: members.reduce((sum, { op }) => sum + (operatorOf(op).fusion?.cost(op) ?? 0), 0),
  };
}
