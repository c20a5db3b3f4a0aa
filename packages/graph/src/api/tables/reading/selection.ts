// Decides which columns of a table are read, and which of them are its dimensions.
import { checkString, invalid, quote, suggest } from "#kernels";
import { parseBytes } from "../../../plan/bytes.js";
import { type Description, descriptionIn } from "../description.js";
import type { InputTable } from "./input.js";
import { type PandasFacts, pandasFacts, UNNAMED_INDEX } from "./pandas.js";

/** How a table becomes a dataset. */
export interface FromTableOptions {
  /** The columns that become the dimensions, in their order. A table from lazarr or pandas names its own. */
  index?: string | readonly string[];
  /** The other columns to take. By default all that can be arrays. */
  columns?: readonly string[];
  /** The most memory that the dataset may take: bytes, or a size such as "2GB". By default half of the machine's. */
  memory?: number | string;
}

export const TABLE_OPTIONS = ["index", "columns", "memory"] as const;

export interface ColumnSelection {
  readonly index: readonly string[];
  readonly others: readonly string[];
  /** Whether the user named `others`, so that none of them may be left out. */
  readonly areNamed: boolean;
  readonly description: Description | undefined;
  readonly memory: number | undefined;
  readonly pandas: PandasFacts;
}

/** The index that a table's own metadata names. */
export function ownIndex(table: InputTable, description: Description | undefined) {
  const dimensions = description?.columns.filter(({ role }) => /^(dimension|position)$/.test(role));
  return dimensions?.map(({ name }) => name) ?? pandasFacts(table).index;
}

export function selectColumns(table: InputTable, options: FromTableOptions): ColumnSelection {
  const pandas = pandasFacts(table);
  const names = [
    ...table.names,
    ...[...pandas.columns.keys()].filter((name) => !table.names.includes(name)),
  ];
  const description = descriptionIn(table.metadata);
  const checked = (given: unknown, what: string) =>
    [given].flat().map((name, at, all) => {
      const own = checkString(name, `each name in ${what}`);
      if (all.indexOf(name) !== at) throw invalid(`${what} names ${quote(own)} twice`);
      if (names.includes(own)) return own;
      throw invalid(`there is no column ${quote(own)}. ${suggest(own, names)}`);
    });
  const stated = options.index ?? ownIndex(table, description);
  if (stated === undefined) {
    throw invalid(
      `the option index must name the columns to use as dimensions, among ${quote(names)}`,
    );
  }
  const index = checked(stated, "index");
  const areNamed = options.columns !== undefined;

  const wanted = areNamed
    ? checked(options.columns, "columns")
    : names.filter((name) => !UNNAMED_INDEX.test(name));
  const others = wanted.filter((name) => !index.includes(name));
  const repeated = [...index, ...others].find(
    (name) => names.indexOf(name) !== names.lastIndexOf(name),
  );
  if (repeated !== undefined) throw invalid(`two columns are named ${quote(repeated)}`);
  const memory = options.memory === undefined ? undefined : parseBytes(options.memory, "memory");
  return { index, others, areNamed, description, memory, pandas };
}
