// Read, round and write numbers.

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

// A decimal, or a fraction such as 1/3. Anything else gives NaN.
export function readNumber(text) {
  const parts = text.trim().split("/");
  if (parts.length > 2 || !parts.every((part) => DECIMAL.test(part))) return NaN;
  return Number(parts[0]) / Number(parts[1] ?? 1);
}

export const rounded = (x, digits) => Number(x.toPrecision(digits));

// To so many significant digits, as text that any program can read back.
export function written(x, digits = 6) {
  const value = rounded(x, digits);
  return Math.abs(value) >= 1e9 ? value.toExponential() : String(value);
}

// Text that `readNumber` reads as exactly x: a short decimal, a small fraction, or all the digits.
export function spelled(x) {
  if (rounded(x, 12) === x) return written(x, 12);
  for (let denominator = 2; denominator < 1000; denominator++) {
    const numerator = Math.round(x * denominator);
    const isShort = Math.abs(numerator) < 1e6;
    if (isShort && numerator / denominator === x) return `${numerator}/${denominator}`;
  }
  return String(x);
}

export const withMinus = (text) => text.replaceAll("-", "\u2212");

export const powerOfTenBelow = (x) => Number(`1e${Math.floor(Math.log10(x))}`);

// The least number from x up that is a power of ten times one of the multiples.
export function roundUp(x, multiples = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]) {
  const unit = powerOfTenBelow(x);
  return rounded(unit * (multiples.find((multiple) => multiple * unit >= x) ?? 10), 2);
}

// Round values from low to high: about `count` of them, or fewer.
export function ticks(low, high, count) {
  const step = roundUp((high - low) / Math.max(count, 1), [1, 2, 5]);
  const first = Math.ceil(low / step);
  const last = Math.floor(high / step + 1e-9);
  return Array.from({ length: last - first + 1 }, (_, n) => rounded((first + n) * step, 12));
}
