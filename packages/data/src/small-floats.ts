/** A floating-point format of fewer than 32 bits: a sign, then the exponent, then the fraction. */
export interface SmallFloat {
  readonly bits: number;
  decode(code: number): number;
  /** The nearest code, with ties to even. Past the largest value it is that of infinity, or of NaN if there is none. */
  encode(value: number): number;
}

/** value = ±2^(max(e, 1) − bias) · (f / 2^fractionBits + [e > 0]), for the exponent field e and the fraction f. */
function smallFloat(exponentBits: number, fractionBits: number, hasInfinity = true): SmallFloat {
  const bias = 2 ** (exponentBits - 1) - 1;
  const one = 2 ** fractionBits;
  const sign = 2 ** (exponentBits + fractionBits);
  const nan = sign - 1;
  const overflow = hasInfinity ? sign - one : nan;

  return {
    bits: 1 + exponentBits + fractionBits,
    decode(code) {
      const size = code % sign;
      const direction = code < sign ? 1 : -1;
      if (size >= overflow) return hasInfinity && size === overflow ? direction * Infinity : Number.NaN;
      const exponent = size >> fractionBits;
      return direction * 2 ** (Math.max(exponent, 1) - bias) * ((size % one) / one + (exponent > 0 ? 1 : 0));
    },
    encode(value) {
      if (Number.isNaN(value)) return nan;
      const signBit = value < 0 || Object.is(value, -0) ? sign : 0;
      if (!Number.isFinite(value)) return signBit + overflow;
      const exponent = Math.max(Math.floor(Math.log2(Math.abs(value))), 1 - bias);
      const steps = Math.abs(value) * 2 ** (fractionBits - exponent);
      const rounded = steps % 2 === 0.5 ? Math.floor(steps) : Math.round(steps);
      // A fraction that rounds up to 1 carries into the exponent.
      return signBit + Math.min((exponent + bias - 1) * one + rounded, overflow);
    },
  };
}

export const float16 = smallFloat(5, 10);
export const bfloat16 = smallFloat(8, 7);
export const float8E5M2 = smallFloat(5, 2);
export const float8E4M3 = smallFloat(4, 3, false);
