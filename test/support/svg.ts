// What an SVG of ours holds, worked out from its text alone.
import { SaxesParser } from "saxes";
import { fontOfFamily } from "../../ts/figures/font.js";

const times = ([a, b, c, d, e, f], [g, h, i, j, k, l]) => [
  a * g + c * h,
  b * g + d * h,
  a * i + c * j,
  b * i + d * j,
  a * k + c * l + e,
  b * k + d * l + f,
];

function transformed(matrix, text = "") {
  return [...text.matchAll(/(\w+)\(([^)]*)\)/g)].reduce((result, [, kind, list]) => {
    const [p, q] = list.split(/[, ]+/).map(Number);
    const [cos, sin] = [Math.cos, Math.sin].map((f) => f((p * Math.PI) / 180));
    return times(
      result,
      { translate: [1, 0, 0, 1, p, q], rotate: [cos, sin, -sin, cos, 0, 0] }[kind],
    );
  }, matrix);
}

function boxOf(matrix, left, top, right, bottom) {
  const corners = [
    [left, top],
    [right, bottom],
  ].map(([x, y]) => times(matrix, [1, 0, 0, 1, x, y]).slice(4));
  const [[x1, x2], [y1, y2]] = [0, 1].map((i) =>
    corners.map((corner) => corner[i]).sort((a, b) => a - b),
  );
  return { x1, y1, x2, y2 };
}

/** From the baseline to the top of an ascender, and to the bottom of a descender, in ems. */
const [ASCENT, DESCENT] = [0.73, 0.22];

/** The page's size, each line of text with its box, and the plots' borders. */
export function readSvg(svg) {
  const parser = new SaxesParser();
  const found = { texts: [], plots: [] };
  const open = [{ matrix: [1, 0, 0, 1, 0, 0] }];
  let dy = 0;
  parser.on("opentag", ({ name, attributes }) => {
    const { transform, ...own } = attributes;
    const matrix = transformed(open.at(-1).matrix, transform);
    open.push({ ...open.at(-1), ...own, matrix });
    if (name === "svg")
      [found.width, found.height] = [own.width, own.height].map(Number.parseFloat);
    if (name === "text") dy = 0;
    if (name === "tspan") dy += Number(own.dy ?? 0);
    const border = /^M0,0h([\d.]+)v([\d.]+)h/.exec(own.d);
    if (border && own.stroke === "black" && !own.fill)
      found.plots.push(boxOf(matrix, 0, 0, Number(border[1]), Number(border[2])));
  });
  parser.on("text", (text) => {
    const {
      matrix,
      "font-family": family,
      "font-size": px,
      "text-anchor": anchor,
      opacity,
    } = open.at(-1);
    const size = Number.parseFloat(px);
    const width = fontOfFamily(family).widthPt(text, size);
    const left = -width * { start: 0, middle: 0.5, end: 1 }[anchor];
    if (opacity !== "0")
      found.texts.push({
        text,
        size,
        ...boxOf(matrix, left, dy - ASCENT * size, left + width, dy + DESCENT * size),
      });
  });
  parser.on("closetag", () => open.pop());
  parser.write(svg).close();
  return found;
}

const areaOf = ({ x1, y1, x2, y2 }) => (x2 - x1) * (y2 - y1);

/** In words. None if no text is cut off or meets other text, and the plots take 40% of the page. */
export function faultsOf(svg) {
  const { width, height, texts, plots } = readSvg(svg);
  const isOutside = ({ x1, y1, x2, y2 }) => !(x1 >= 0 && y1 >= 0 && x2 <= width && y2 <= height);
  const meet = (a, b) => a.x1 < b.x2 && b.x1 < a.x2 && a.y1 < b.y2 && b.y1 < a.y2;
  const share = plots.reduce((sum, plot) => sum + areaOf(plot), 0) / (width * height);
  return [
    ...texts.filter(isOutside).map(({ text }) => `"${text}" is cut off`),
    ...plots.filter(isOutside).map(() => "a plot is cut off"),
    ...texts.flatMap((a, i) =>
      texts.slice(0, i).flatMap((b) => (meet(a, b) ? `"${a.text}" meets "${b.text}"` : [])),
    ),
    ...(share >= 0.4 ? [] : [`the plots take ${share}`]),
  ];
}
