// Finds an installed font for characters that ours lack. The answer depends only on the installed files.
import { type Dirent, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { basename, join } from "node:path";
import { covers, type Face, readFontFile, UnusableFont } from "./face.js";

/** Fonts with many scripts, by file name. Most searches end among these, and read no other file. */
const PREFERRED: readonly RegExp[] = [
  /^(DejaVuSans|times|arial|Times New Roman)\./i,
  /^(NotoSansCJK.*-Regular|DroidSansFallback.*|Arial Unicode|msyh|YuGothR|malgun|Nirmala)\./i,
];
const STYLED = /bold|italic|oblique|light|thin|black|medium|condensed|mono/i;
/** It has a placeholder for every character. */
const PLACEHOLDERS = /LastResort/i;
const MOST_DEPTH = 6;

function systemFolders(): string[] {
  const { env, platform } = process;
  if (platform === "win32")
    return [
      join(env.WINDIR ?? "C:\\Windows", "Fonts"),
      join(env.LOCALAPPDATA ?? join(homedir(), "AppData/Local"), "Microsoft/Windows/Fonts"),
    ];
  if (platform === "darwin")
    return ["/System/Library/Fonts", "/Library/Fonts", join(homedir(), "Library/Fonts")];
  return [
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    join(env.XDG_DATA_HOME || join(homedir(), ".local/share"), "fonts"),
    join(homedir(), ".fonts"),
  ];
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return []; // Most systems lack some of the folders, and a link may lead to a file.
  }
}

/** The limit on depth ends a circle of links. */
function fontsIn(folder: string, depth: number): string[] {
  return entriesOf(folder).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (/\.(ttf|otf|ttc|otc)$/i.test(entry.name)) return PLACEHOLDERS.test(entry.name) ? [] : path;
    return entry.isFile() || depth === MOST_DEPTH ? [] : fontsIn(path, depth + 1);
  });
}

function rankOf(path: string): number {
  const name = basename(path);
  const preferred = PREFERRED.findIndex((pattern) => pattern.test(name));
  return preferred >= 0 ? preferred : PREFERRED.length + Number(STYLED.test(name));
}

function usableFace(path: string, text: string): Face | undefined {
  try {
    return readFontFile(path, (face) => covers(face, text)).face;
  } catch (error) {
    if (error instanceof UnusableFont) return undefined;
    throw error;
  }
}

function codePointsOf(face: Face | undefined): Uint32Array {
  try {
    return Uint32Array.from(face?.characterSet ?? []);
  } catch {
    return new Uint32Array(); // fontkit cannot list every kind of character map.
  }
}

/** A file that has not served keeps only its list of characters, since all fonts together may fill the memory. */
class InstalledFont {
  private face: Face | undefined;
  private codePoints: Uint32Array | undefined;

  constructor(private readonly path: string) {}

  faceFor(text: string): Face | undefined {
    const isListed = (character: string): boolean =>
      this.codePoints?.includes(character.codePointAt(0) ?? 0) ?? true;
    const face = this.face ?? ([...text].every(isListed) ? usableFace(this.path, text) : undefined);
    if (face && covers(face, text)) {
      this.face = face;
      return face;
    }
    if (!this.face) this.codePoints ??= codePointsOf(face);
    return undefined;
  }
}

/** Gives the first font that has all characters of a text. It reads nothing until it is asked. */
export function fontSearch(folders?: readonly string[]): (text: string) => Face | undefined {
  let fonts: InstalledFont[] | undefined;
  return (text) => {
    fonts ??= (folders ?? systemFolders())
      .flatMap((folder) => fontsIn(folder, 0).sort())
      .sort((a, b) => rankOf(a) - rankOf(b))
      .map((path) => new InstalledFont(path));
    for (const font of fonts) {
      const face = font.faceFor(text);
      if (face) return face;
    }
    return undefined;
  };
}
