type Term = (inputs: readonly number[]) => number;
type Operator = (a: Term, b: Term) => Term;

const FUNCTIONS: Readonly<Record<string, (x: number) => number>> = {
  asin: Math.asin,
  cos: Math.cos,
  exp: Math.exp,
  log: Math.log,
  sin: Math.sin,
  sqrt: Math.sqrt,
  tanh: Math.tanh,
};

const SUMS: Readonly<Record<string, Operator>> = {
  '+': (a, b) => (x) => a(x) + b(x),
  '-': (a, b) => (x) => a(x) - b(x),
};

const PRODUCTS: Readonly<Record<string, Operator>> = {
  '*': (a, b) => (x) => a(x) * b(x),
  '/': (a, b) => (x) => a(x) / b(x),
};

/** The function that a formula of our own table stands for, by recursive descent. It is not for other text. */
export function formulaFunction(formula: string, names: readonly string[]): Term {
  const tokens = (formula.match(/\w+|\*\*|\S/g) as string[]).reverse();
  const take = (token: string): boolean => tokens.at(-1) === token && tokens.pop() === token;
  const chain = (operators: typeof SUMS, operand: () => Term): Term => {
    let term = operand();
    while (tokens[tokens.length - 1] in operators) term = operators[tokens.pop() as string](term, operand());
    return term;
  };
  const sum = (): Term => chain(SUMS, () => chain(PRODUCTS, power));
  const power = (): Term => {
    if (take('-')) {
      const term = power();
      return (x) => -term(x);
    }
    const base = atom();
    if (!take('**')) return base;
    const exponent = power();
    return (x) => base(x) ** exponent(x);
  };
  const atom = (): Term => {
    const token = tokens.pop() as string;
    if (token === '(') {
      const term = sum();
      take(')');
      return term;
    }
    if (token in FUNCTIONS) {
      const [f, argument] = [FUNCTIONS[token], atom()];
      return (x) => f(argument(x));
    }
    const [index, constant] = [names.indexOf(token), token === 'pi' ? Math.PI : Number(token)];
    return index >= 0 ? (x) => x[index] : () => constant;
  };
  return sum();
}
