import { FIGURE_SETTINGS, type FigureOptions, FORMATS } from "../figures/options.js";
import type { Flags } from "./flags.js";

/** Those of every command that draws. */
export function addFigureFlags(flags: Flags, size: FigureOptions["size"] = "single"): Flags {
  return flags
    .group("Figures")
    .declare({ size: { ...FIGURE_SETTINGS.size, fallback: size } })
    .add("width", "--width <length>", "width of the figures, such as 3.33in, 90mm or 240pt")
    .add("height", "--height <length>", "their whole height (default: what each needs)")
    .add("font", "--font <name>", "serif, sans or a font file (default: serif, or sans on a slide)")
    .declare({ fontPt: FIGURE_SETTINGS.fontPt })
    .add("grey", "--grey", "draw in shades of grey")
    .add("figures", "--figures <names>", "draw only these, such as prr,prr-by-distance, or none")
    .add("formats", "--formats <names>", `write only these of ${FORMATS.join(",")}`);
}
