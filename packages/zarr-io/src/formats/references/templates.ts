// Renders the templates of kerchunk's references. They are Jinja templates, of which we support names, arithmetic on
// whole numbers, and calls of other templates.

import { quote } from "#kernels";
import { corrupt, unsupported } from "../../errors.js";

export type Variables = ReadonlyMap<string, string | number>;

const TOKEN = /\s*(\d+|[a-z_]\w*|'[^']*'|"[^"]*"|\/\/|\S)/giy;
const MOST_DEPTH = 32;
const LONGEST_TEXT = 1 << 16;
/** One template may call others, so its length alone does not bound its work. */
const MOST_TOKENS = 10_000;

/** The operators by precedence, from the lowest to the highest. */
const OPERATORS: Record<string, (a: number, b: number) => number>[] = [
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  {
    "*": (a, b) => a * b,
    "//": (a, b) => Math.floor(a / b),
    "%": (a, b) => a - b * Math.floor(a / b),
  },
];

interface Scope {
  readonly templates: ReadonlyMap<string, string>;
  readonly variables: Variables;
  readonly spent: { tokens: number };
}

function evaluate(expression: string, scope: Scope, depth: number): string | number {
  const tokens = Array.from(expression.matchAll(TOKEN), ([, token]) => token).reverse();
  const refuse = () => unsupported(`the template ${quote(`{{${expression}}}`)} is not supported`);
  const skip = (token: string) => tokens.at(-1) === token && tokens.pop() !== undefined;
  scope.spent.tokens += tokens.length;

  function call(template: string, nesting: number): string {
    const variables = new Map<string, string | number>();
    for (let hasMore = skip("(") && !skip(")"); hasMore; hasMore = !skip(")")) {
      const name = tokens.pop();
      if (name === undefined || !skip("=")) throw refuse();
      variables.set(name, operation(0, nesting + 1));
      skip(",");
    }
    return renderIn(template, { ...scope, variables }, nesting + 1);
  }

  function operand(nesting: number): string | number {
    const token = tokens.pop() ?? "";
    if (nesting > MOST_DEPTH || scope.spent.tokens > MOST_TOKENS) throw refuse();
    if (/^\d/.test(token)) return Number(token);
    if (/^['"]./.test(token)) return token.slice(1, -1);
    if (token === "(") {
      const value = operation(0, nesting + 1);
      if (skip(")")) return value;
    }
    if (!/^\w/.test(token)) throw refuse();
    const [variable, template] = [scope.variables.get(token), scope.templates.get(token)];
    if (variable !== undefined) return variable;
    if (template === undefined) throw corrupt(`there is no template ${quote(token)}`);
    return call(template, nesting);
  }

  function operation(level: number, nesting: number): string | number {
    if (level === OPERATORS.length) return operand(nesting);
    let value = operation(level + 1, nesting);
    while (Object.hasOwn(OPERATORS[level], tokens.at(-1) ?? "")) {
      const apply = OPERATORS[level][tokens.pop() as string];
      const other = operation(level + 1, nesting);
      if (typeof value !== "number" || typeof other !== "number") throw refuse();
      value = apply(value, other);
      if (!Number.isSafeInteger(value)) throw refuse();
    }
    return value;
  }

  const value = operation(0, depth);
  if (tokens.length > 0) throw refuse();
  return value;
}

function renderIn(text: string, scope: Scope, depth: number): string {
  let length = 0;
  return text.replace(/\{\{([^{}]*)\}\}/g, (_, expression) => {
    const value = String(evaluate(expression, scope, depth));
    length += value.length;
    if (length > LONGEST_TEXT) throw corrupt("a template gives too long a text");
    return value;
  });
}

export const render = (
  text: string,
  templates: Scope["templates"],
  variables: Variables = new Map(),
) =>
  text.includes("{{") ? renderIn(text, { templates, variables, spent: { tokens: 0 } }, 0) : text;
