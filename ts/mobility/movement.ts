/** Evidence on the unit of x and y, gathered from every record of a file. */
export class Movement {
  first: { readonly x: number; readonly y: number } | undefined;
  /** False once a record lies beyond ±180 or ±90. Nothing more is gathered then. */
  fitsDegrees = true;
  /** Summed over each vehicle's successive records, in the file's unit. */
  distance = 0;
  /** The time that those with any movement took. */
  movingS = 0;
  /** What the speed column says of the same stretches, in metres. */
  drivenM = 0;
  /** How far any record lies from the first, in the file's unit. */
  spread = 0;
  private readonly last: ([timeS: number, x: number, y: number] | undefined)[] = [];

  note(vehicle: number, timeS: number, x: number, y: number, speed: number): void {
    if (!this.fitsDegrees) return;
    this.first ??= { x, y };
    this.fitsDegrees = Math.abs(x) <= 180 && Math.abs(y) <= 90;
    this.spread = Math.max(this.spread, Math.abs(x - this.first.x), Math.abs(y - this.first.y));
    const last = this.last[vehicle];
    this.last[vehicle] = [timeS, x, y];
    if (!last || last[0] === timeS) return;
    const seconds = Math.abs(timeS - last[0]);
    const step = Math.sqrt((x - last[1]) ** 2 + (y - last[2]) ** 2);
    this.distance += step;
    if (step > 0) this.movingS += seconds;
    if (speed > 0) this.drivenM += speed * seconds;
  }
}
