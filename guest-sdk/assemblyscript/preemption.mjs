// A transform for AssemblyScript's compiler, which makes its output safe for processes that preempt
// each other in one memory. Name it under `transform` in asconfig.json.
//
// The compiler and its library believe in one thread, and keep work in progress in static data.
// This file moves that work out of static data where it can, and elsewhere puts wasm653's library
// lock round it. It does so before the optimiser runs, so inlining cannot undo it.

import { LiteralKind, Node, NodeKind } from "assemblyscript";
import { Transform } from "assemblyscript/transform";

/** @import { Parser, TemplateLiteralExpression } from "assemblyscript" */
/** @import binaryen from "assemblyscript/binaryen" */

/** The functions that change the heap, and those that spell a float in a static buffer. */
const NEEDS_LOCK = [
  /^~lib\/rt\/\w+\/__(new|renew|link|pin|unpin|collect|alloc|realloc|free)$/,
  /^~lib\/util\/number\/dtoa(<.*>|_core)?$/,
];

const LOCK = "wasm653:library@0.1.0";

export default class Preemption extends Transform {
  /** @param {Parser} parser */
  afterParse(parser) {
    if (!this.program.options.debugInfo) {
      throw new Error(
        'wasm653 finds the collector by name, so build with "debug": true or --debug',
      );
    }
    const seen = new Set();
    parser.sources.forEach((source) => splitTemplates(source, seen));
  }

  /** @param {binaryen.Module} module */
  afterCompile(module) {
    const { binaryen } = this;
    const functions = Array.from({ length: module.getNumFunctions() }, (_, index) =>
      binaryen.getFunctionInfo(module.getFunctionByIndex(index)),
    );
    for (const name of ["enter", "leave"]) {
      module.addFunctionImport(`${LOCK}/${name}`, LOCK, name, binaryen.none, binaryen.none);
    }
    for (const { name, params, results, vars, body } of functions) {
      if (!NEEDS_LOCK.some((pattern) => pattern.test(name))) continue;
      const inner = `${name} (under the lock)`;
      module.removeFunction(name);
      module.addFunction(inner, params, results, vars, body);

      const types = binaryen.expandType(params);
      const values = types.map((type, index) => module.local.get(index, type));
      const call = module.call(inner, values, results);
      const [enter, leave] = ["enter", "leave"].map((it) =>
        module.call(`${LOCK}/${it}`, [], binaryen.none),
      );
      const result = types.length;
      const [locals, steps] =
        results === binaryen.none
          ? [[], [enter, call, leave]]
          : [
              [results],
              [enter, module.local.set(result, call), leave, module.local.get(result, results)],
            ];
      module.addFunction(name, params, results, locals, module.block(null, steps, results));
    }

    // A new object has no root at first. wasm653 gives it one, where this function returns.
    binaryen.setPassArgument("no-inline", "~lib/rt/*/__new");
    module.runPasses(["no-inline"]);
  }
}

/**
 * Splits every template literal under a node of the syntax tree.
 *
 * @param {unknown} node
 * @param {Set<unknown>} seen
 */
function splitTemplates(node, seen) {
  if (!(node instanceof Node || Array.isArray(node)) || seen.has(node)) return;
  seen.add(node);
  Object.values(node).forEach((child) => splitTemplates(child, seen));
  if (node instanceof Node && node.kind === NodeKind.Literal) {
    const literal = /** @type {TemplateLiteralExpression} */ (node);
    if (literal.literalKind === LiteralKind.Template && !literal.tag) split(literal);
  }
}

/**
 * The compiler gathers the pieces of a template literal in a static array, unless there are only
 * two. So `a${x}b${y}c` becomes `${`${`a${x}`}${`b${y}`}`}c`, in which no literal has more.
 *
 * @param {TemplateLiteralExpression} literal
 */
function split(literal) {
  const { parts, expressions, range } = literal;
  if (expressions.length === 0) return;
  /** @type {(parts: string[], ...inner: typeof expressions) => TemplateLiteralExpression} */
  const template = (parts, ...inner) =>
    Node.createTemplateLiteralExpression(null, parts, parts, inner, range);
  const joined = expressions
    .map((expression, index) => template([parts[index], ""], expression))
    .reduce((left, right) => template(["", "", ""], left, right));
  literal.parts = literal.rawParts = ["", parts[expressions.length]];
  literal.expressions = [joined];
}
