// Module hooks for a user's files. They strip types, which Node 20 cannot, and pass on to imported files the
// query that import.ts gives. They are synchronous, so that they serve both of Node's ways to register hooks.
import { existsSync, readFileSync } from "node:fs";
import { createRequire, type LoadHook, type ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";

const isTypeScript = (url: string): boolean => /\.m?ts\?(?:cidc|instance)=\d+$/i.test(url);

export const resolve: ResolveHook = (specifier, context, next) => {
  const { parentURL = "" } = context;
  if (isTypeScript(specifier)) return { url: specifier, shortCircuit: true };
  const query = /\?(?:cidc|instance)=\d+$/.exec(parentURL)?.[0];
  if (!query || !specifier.startsWith(".")) return next(specifier, context);
  const typed = [specifier, specifier.replace(/js$/, "ts"), `${specifier}.ts`]
    .filter((name) => isTypeScript(parentURL) && /\.m?ts$/.test(name))
    .map((name) => new URL(name, parentURL))
    .find((url) => existsSync(url));
  if (typed) return { url: typed.href + query, shortCircuit: true };
  return next(query.startsWith("?instance") ? specifier + query : specifier, context);
};

export const load: LoadHook = (url, context, next) => {
  if (!isTypeScript(url)) return next(url, context);
  // Loaded late, since it takes longer than all else.
  const { transform }: typeof import("sucrase") = createRequire(import.meta.url)("sucrase");
  const filePath = fileURLToPath(url);
  const { code } = transform(readFileSync(filePath, "utf8"), {
    transforms: ["typescript"],
    disableESTransforms: true,
    filePath,
  });
  return { format: "module", source: code, shortCircuit: true };
};
