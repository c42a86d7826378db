// Any text as ASCII source that pdfLaTeX sets with no package, in the OT1 encoding as well as in T1.

type Entry = [character: string, source: string];

/** Pairs each character with a word of the list. */
function paired(characters: string, words: string, form: (word: string) => string): Entry[] {
  const list = words.split(" ");
  return [...characters].map((character, i) => [character, form(list[i])]);
}

const command = (name: string): string => `\\${name}{}`;
const math = (source: string): string => `$${source}$`;
/** OT1 lacks some letters and the ogonek. LaTeX itself always loads T1, which has them. */
const inT1 = (source: string): string => `{\\fontencoding{T1}\\selectfont${source}}`;

/** For math mode. */
const GREEK: ReadonlyMap<string, string> = new Map([
  ...paired(
    "αβγδεζηθικλμνξπρςστυφχψωϑϕϵΓΔΘΛΞΠΣΥΦΨΩ",
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma sigma tau upsilon varphi chi psi omega vartheta phi epsilon Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
    (name) => `\\${name}`,
  ),
  ...paired("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "A B E Z H I K M N O P T X", (letter) => `\\mathrm{${letter}}`),
  ["ο", "o"],
]);

const SYMBOLS: ReadonlyMap<string, string> = new Map([
  ...[..."#$%&_{}"].map((character): Entry => [character, `\\${character}`]),
  // After a table's \\, [ and * would be read as its arguments. After ! or ?, ` would form a ligature.
  ...[..."[*`"].map((character): Entry => [character, `{${character}}`]),
  ...paired(
    "\\~^<>|–—‘’“”¡¿•·°€©®™",
    "backslash asciitilde asciicircum less greater bar endash emdash quoteleft quoteright quotedblleft quotedblright exclamdown questiondown bullet periodcentered degree euro copyright registered trademark",
    (name) => command(`text${name}`),
  ),
  ...paired("łŁøØæÆœŒßıȷ§¶£†‡…", "l L o O ae AE oe OE ss i j S P pounds dag ddag dots", command),
  ...paired(
    "ðÐþÞđĐŋŊ«»„‚",
    "dh DH th TH dj DJ ng NG guillemotleft guillemotright quotedblbase quotesinglbase",
    (name) => inT1(`\\${name}`),
  ),
  ...paired(
    "±×÷≤≥≠≈∞→←↔∑∈∂√",
    "pm times div le ge ne approx infty rightarrow leftarrow leftrightarrow sum in partial surd",
    (name) => math(`\\${name}`),
  ),
  ...paired("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0 1 2 3 4 5 6 7 8 9 + $-$", (sign) => `\\textsuperscript{${sign}}`),
  ...paired("₀₁₂₃₄₅₆₇₈₉", "0 1 2 3 4 5 6 7 8 9", (digit) => `\\textsubscript{${digit}}`),
  // These take their caron as an apostrophe.
  ...paired("ďťľĽ", "d t l L", (letter) => inT1(`\\v{${letter}}`)),
  ["−", math("-")],
  ["⁄", "/"],
  ["\u00a0", "~"],
]);

const HOOK_ABOVE = "\u0309";
const HORN = "\u031b";
const OGONEK = "\u0328";
const accent = (name: string): string => `\\${name}`;
const ABOVE: ReadonlyMap<string, string> = new Map(
  paired(
    "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
    "` ' ^ ~ = u . \" r H v",
    accent,
  ),
);
const BELOW: ReadonlyMap<string, string> = new Map(
  paired(`\u0323\u0326\u0327\u0331${OGONEK}`, "d textcommabelow c b k", accent),
);
const MATH_ACCENTS: ReadonlyMap<string, string> = new Map(
  paired("\u0300\u0301\u0302\u0303\u0304\u0308", "grave acute hat tilde bar ddot", accent),
);

/** Puts a mark over the letter before it. Vietnamese stacks accents, which TeX does not, and a comma stands for its hook. */
function markOver(letter: string, mark: string, level: number): string {
  const isCapital = letter !== letter.toLowerCase();
  const widthEm = (/i/i.test(letter) ? 0.28 : 0.48) * (isCapital ? 1.45 : 1);
  const raiseEx = 0.45 * level + (isCapital ? 0.55 : 0);
  const glyph = mark === HOOK_ABOVE ? "\\raisebox{1.5ex}{,}" : `${ABOVE.get(mark)}{}`;
  return `\\makebox[0pt][r]{\\raisebox{${raiseEx.toFixed(2)}ex}{\\makebox[${widthEm.toFixed(2)}em]{${glyph}}}}`;
}

function accentedLatin(letter: string, marks: readonly string[]): string | undefined {
  const above = marks.filter((mark) => ABOVE.has(mark) || mark === HOOK_ABOVE);
  const below = marks.filter((mark) => BELOW.has(mark));
  const hasHorn = marks.includes(HORN);
  if (above.length + below.length + Number(hasHorn) < marks.length) return undefined;
  let source = above.length > 0 && /[ij]/.test(letter) ? `{\\${letter}}` : letter;
  source = SYMBOLS.get(source) ?? source;
  let stacked = "";
  for (const [level, mark] of above.entries()) {
    if (level === 0 && mark !== HOOK_ABOVE)
      source = `${ABOVE.get(mark)}{${source.replace(/[{}]/g, "")}}`;
    else stacked += markOver(letter, mark, level);
  }
  for (const mark of below) source = `${BELOW.get(mark)}{${source}}`;
  if (marks.includes(OGONEK)) source = inT1(source);
  return source + stacked + (hasHorn ? hornAfter(letter) : "");
}

/** A raised comma that touches the letter. */
function hornAfter(letter: string): string {
  const raiseEx = letter === letter.toLowerCase() ? 1.05 : 1.55;
  return `\\makebox[0.08em][r]{\\raisebox{${raiseEx}ex}{,}\\kern-0.06em}`;
}

function accentedGreek(letter: string, marks: readonly string[]): string | undefined {
  if (!marks.every((mark) => MATH_ACCENTS.has(mark))) return undefined;
  return math(marks.reduce((source, mark) => `${MATH_ACCENTS.get(mark)}{${source}}`, letter));
}

/** The source for a character with its combining marks, if pdfLaTeX can set it. */
function sourceOf(cluster: string): string | undefined {
  const symbol = SYMBOLS.get(cluster);
  if (symbol) return symbol;
  if (/^[ -~]$/.test(cluster)) return cluster;
  if (/^[\s\p{Cc}]$/u.test(cluster)) return " ";
  const [base, ...marks] = cluster.normalize("NFD");
  const greek = GREEK.get(base);
  if (greek) return accentedGreek(greek, marks);
  if (/[a-zøæ]/i.test(base)) return accentedLatin(base, marks);
  // Such as the micro sign, ligatures and full-width letters.
  const plain = cluster.normalize("NFKC");
  const parts = plain === cluster ? [undefined] : clustersOf(plain).map(sourceOf);
  return parts.includes(undefined) ? undefined : parts.join("");
}

function clustersOf(text: string): string[] {
  const visible = text.replace(/\p{Default_Ignorable_Code_Point}/gu, "").normalize("NFC");
  return visible.match(/\P{M}\p{M}{0,3}|\p{M}/gu) ?? [];
}

function codePoints(cluster: string): string {
  const hex = (character: string): string =>
    (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
  return [...cluster].map((character) => `{[}U+${hex(character)}]`).join("");
}

/** What pdfLaTeX cannot set appears as its code point, such as [U+8ECA], so labels that differ still do. */
export function escapeLatex(text: string): string {
  return clustersOf(text)
    .map((cluster) => sourceOf(cluster) ?? codePoints(cluster))
    .join("")
    .replace(/-(?=-)/g, "-{}");
}

/** The characters that escapeLatex could not keep. */
export function beyondLatex(text: string): string[] {
  return [...new Set(clustersOf(text).filter((cluster) => sourceOf(cluster) === undefined))];
}
