// The names that a function takes from the scopes around it, found in its syntax tree.
import type { AnyNode, Pattern } from "acorn";

type Scope = ReadonlySet<string>;
type FunctionNode = Extract<AnyNode, { params: unknown }>;

const isNode = (value: unknown): value is AnyNode => typeof Object(value).type === "string";
const isFunction = (node: AnyNode): node is FunctionNode => "params" in node;

/** Leaves out the identifiers that are no variables: labels, and the names of properties. */
function childrenOf(node: AnyNode): AnyNode[] {
  const isComputed = "computed" in node && node.computed;
  return Object.entries(node)
    .filter(([key]) => key !== "label" && (isComputed || (key !== "key" && key !== "property")))
    .flatMap(([, value]) => value)
    .filter(isNode);
}

function boundBy(pattern: Pattern | null | undefined): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ArrayPattern":
      return pattern.elements.flatMap(boundBy);
    case "ObjectPattern":
      return pattern.properties.flatMap((one) => boundBy("value" in one ? one.value : one));
    case "AssignmentPattern":
      return boundBy(pattern.left);
    case "RestElement":
      return boundBy(pattern.argument);
    default:
      return [];
  }
}

function declaredBy(node: AnyNode): string[] {
  if (node.type === "VariableDeclaration")
    return node.declarations.flatMap(({ id }) => boundBy(id));
  return node.type === "FunctionDeclaration" || node.type === "ClassDeclaration"
    ? boundBy(node.id)
    : [];
}

/** What `var` declares at any depth, short of inner functions. */
function hoistedFrom(node: AnyNode): string[] {
  const own = node.type === "VariableDeclaration" && node.kind === "var" ? declaredBy(node) : [];
  const inner = childrenOf(node).filter((one) => !isFunction(one) && one.type !== "StaticBlock");
  return [...own, ...inner.flatMap(hoistedFrom)];
}

const OF_A_CALL: readonly string[] = ["this", "super", "new.target", "arguments"];

/** The names that the node adds to the scope of this child. */
function addedFor(node: AnyNode, child: AnyNode): string[] {
  if (isFunction(node))
    return [
      ...(node.type === "ArrowFunctionExpression" ? [] : [...OF_A_CALL, ...boundBy(node.id)]),
      ...node.params.flatMap(boundBy),
      ...(child === node.body ? hoistedFrom(child) : []),
    ];
  switch (node.type) {
    case "BlockStatement":
    case "ForStatement":
    case "ForInStatement":
    case "ForOfStatement":
      return childrenOf(node).flatMap(declaredBy);
    case "SwitchStatement":
      return child === node.discriminant ? [] : node.cases.flatMap(childrenOf).flatMap(declaredBy);
    case "CatchClause":
      return boundBy(node.param);
    case "ClassExpression":
      return boundBy(node.id);
    case "PropertyDefinition":
      return child === node.value ? [...OF_A_CALL] : [];
    case "StaticBlock":
      return [...OF_A_CALL, ...node.body.flatMap(declaredBy), ...hoistedFrom(node)];
    default:
      return [];
  }
}

function nameOf(node: AnyNode): string | undefined {
  switch (node.type) {
    case "Identifier":
      return node.name;
    case "ThisExpression":
      return "this";
    case "Super":
      return "super";
    case "MetaProperty":
      return `${node.meta.name}.${node.property.name}`;
    case "ImportExpression":
      return "import()";
    default:
      return undefined;
  }
}

function unbound(node: AnyNode, scope: Scope): string[] {
  const name = nameOf(node);
  if (name !== undefined) return scope.has(name) ? [] : [name];
  return childrenOf(node).flatMap((child) => {
    const added = addedFor(node, child);
    return unbound(child, added.length > 0 ? new Set([...scope, ...added]) : scope);
  });
}

/**
 * In the order of their first use, by the rules of strict mode. The function's own name and its `this`
 * count too, since both lead to objects that its text does not make.
 */
export function outerNames(node: FunctionNode): string[] {
  const asArrow = { ...node, type: "ArrowFunctionExpression", id: null } as const;
  const own = node.type === "ArrowFunctionExpression" ? [] : ["arguments"];
  return [...new Set(unbound(asArrow, new Set(own)))];
}
