// Extends an axis past its ends, so that every position has a whole window.

import { floatFor, isFloat, type Scalar, type Settings } from "#kernels";
import type { Roles } from "../../ir/along.js";
import type { Node } from "../../ir/node.js";
import { padded } from "../../ops/concat/index.js";
import { castNode } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import { checkScalar, isScalar } from "../operands.js";
import { type Boundary, extended } from "../shape/padding.js";
import type { Extent } from "./extent.js";

/** The same change to the node of each role. */
export const mapRoles = (roles: Roles, change: (node: Node, role: string) => Node): Roles =>
  Object.fromEntries(
    Object.entries(roles).map(([role, node]) => [role, node && change(node, role)]),
  );

/** Pads the roles with positions that a statistic leaves out: NaN if it skips that, and otherwise masked ones. */
export function withEmptyMargins(
  roles: Roles,
  { axis, before, after }: Extent,
  { skipNaN }: Settings,
): Roles {
  const x = roles.x as Node;
  const skipsNaN = isFloat(x.dtype) && skipNaN !== false;
  const masked = skipsNaN
    ? roles
    : { ...roles, where: roles.where ?? constantNode(true, "bool", x.shape) };
  return mapRoles(masked, (node, role) =>
    padded(node, axis, before, after, skipsNaN && role === "x" ? Number.NaN : 0),
  );
}

/** Pads the roles as `boundary` says. A number for a boundary counts as a valid value, unless it is NaN. */
export function withMargins(
  roles: Roles,
  { axis, before, after }: Extent,
  boundary: Boundary | Scalar,
): Roles {
  return mapRoles(roles, (node, role) => {
    if (!isScalar(boundary)) return extended(node, axis, before, after, boundary);
    if (role === "where") return padded(node, axis, before, after, 1);
    const floats = castNode(node, floatFor(node.dtype));
    return padded(
      floats,
      axis,
      before,
      after,
      Number(checkScalar(boundary, floats.dtype, "the boundary")),
    );
  });
}
