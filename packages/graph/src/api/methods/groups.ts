import { inspect } from "node:util";
import { type Axis, checkOptions, invalid, printable, resolveAxes, sameShape } from "#kernels";
import { formatSizes } from "#kernels/display";
import type { ModuleFunction } from "../../ir/user-code.js";
import type { Reducer } from "../../ops/function/routines/reduce.js";
import { describeAxis } from "../axes.js";
import { expand } from "../groups/expand.js";
import type { Operand } from "../operands.js";
import { type Grouping, requireDisjoint } from "../statistics/grouping.js";
import {
  type AnyOptions,
  reduceGroups,
  reductionOptionNames,
  type Statistic,
} from "../statistics/reductions.js";
import { reduceByUser } from "../statistics/user-defined.js";
import { warnOfExtraArguments } from "./extra-arguments.js";
import { type GroupedCall, Statistics } from "./statistics.js";
import type { Targets } from "./subject.js";

export interface GroupedAxes {
  /** The axes that the groups lie over. It can be left out, and must not name any other axes. */
  axis?: Axis | readonly Axis[];
}

/**
 * An array split into groups. A statistic has a dimension for each key in place of the grouped axes.
 * A scan runs through each group by itself, in C order if the groups lie over several axes, and a
 * fill's `limit` counts members of the group.
 */
export class Groups<Result> extends Statistics<Result, GroupedAxes, GroupedAxes> {
  readonly #targets: Targets<Result, Grouping>;
  readonly #headline: string;

  /** @internal */
  constructor(targets: Targets<Result, Grouping>, headline: string) {
    super();
    this.#targets = targets;
    this.#headline = headline;
  }

  /** Gives each element the value of its group in `perGroup`, matched by label. An element in no group gets NaN. */
  expand(perGroup: Result | Operand): Result {
    return this.#targets.map(
      (grouping, own) => expand(grouping, own.operand(perGroup)),
      [perGroup],
    );
  }

  /** Reduces each group with your own `reducer`. */
  reduce<State>(reducer: Reducer<State> | ModuleFunction, options: GroupedAxes = {}): Result {
    this.#check(options, [], "reduce");
    requireDisjoint(this.#targets.state, "reduce");
    return this.#targets.map((grouping) => reduceByUser(grouping, reducer));
  }

  /** @internal */
  [inspect.custom](): string {
    const { keys } = this.#targets.state;
    const sizes = formatSizes(
      keys.map(({ name }) => name),
      keys.map(({ key }) => key.count),
    );
    return `Groups ${printable(sizes)} of ${this.#headline}`;
  }

  /** @internal */
  protected reduceBy(statistic: Statistic, options: AnyOptions): Result {
    this.#check(options, reductionOptionNames(statistic.name), statistic.caller ?? statistic.name);
    return this.#targets.map((grouping, own) =>
      reduceGroups(grouping, statistic, own.options(options)),
    );
  }

  /** @internal */
  protected onGroups<Options extends object>(
    { name, known, step }: GroupedCall<Options>,
    options: Options,
  ): Result {
    this.#check<Options & GroupedAxes>(options, known, name);
    return this.#targets.map((grouping, own) => step(grouping, own.options(options)));
  }

  #check<Options extends GroupedAxes>(
    options: Options,
    known: readonly (keyof Options & string)[],
    caller: string,
  ): void {
    checkOptions(options, ["axis", ...known], caller);
    const { x, axes } = this.#targets.state;
    if (sameShape(resolveAxes(options.axis ?? axes, x.dims.length, x.dims), axes)) return;
    const own = axes.map((axis) => describeAxis(x.dims, axis)).join(" and ");
    throw invalid(`${caller} of groups runs over ${own}, which the option axis of groupBy chooses`);
  }
}

warnOfExtraArguments(Groups.prototype, ["expand"]);
