// Decides which columns of a table are read, and which of them are its dimensions.
import { checkString, invalid, quote, suggest } from "#kernels";
import { parseBytes } from "../../../plan/bytes.js";
import { type Description, descriptionIn } from "../description.js";
import type { InputTable } from "./input.js";

/** How a table becomes a dataset. */
export interface FromTableOptions {
  /** The columns that become the dimensions, in their order. A table from lazarr or pandas names its own. */
  index?: string | readonly string[];
  /** The other columns to take. By default all that can be arrays. */
  columns?: readonly string[];
  /** The most that the dataset may take: bytes, or a size such as "2GB". By default half of the machine's. */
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
}

/** pandas lists the columns of its index by name, and describes a range of numbers in their place. */
function pandasIndex({ metadata }: InputTable): string[] | undefined {
  try {
    const listed: unknown[] = JSON.parse(metadata.get("pandas") ?? "").index_columns;
    const names = listed.filter((name) => typeof name === "string");
    return names.length > 0 ? names : undefined;
  } catch {
    return undefined;
  }
}

/** The index that a table's own metadata names. */
export function ownIndex(table: InputTable, description: Description | undefined) {
  const dimensions = description?.columns.filter(({ role }) => /^(dimension|position)$/.test(role));
  return dimensions?.map(({ name }) => name) ?? pandasIndex(table);
}

export function selectColumns(table: InputTable, options: FromTableOptions): ColumnSelection {
  const { names } = table;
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
  // pandas gives such a name to an index that had none.
  const wanted = areNamed
    ? checked(options.columns, "columns")
    : names.filter((name) => !/^__index_level_\d+__$/.test(name));
  const others = wanted.filter((name) => !index.includes(name));
  const repeated = [...index, ...others].find(
    (name) => names.indexOf(name) !== names.lastIndexOf(name),
  );
  if (repeated !== undefined) throw invalid(`two columns are named ${quote(repeated)}`);
  const memory = options.memory === undefined ? undefined : parseBytes(options.memory, "memory");
  return { index, others, areNamed, description, memory };
}
