import { type Qubo, requireQubo } from './qubo.js';

/** JSON that Python reads with `dimod.BinaryQuadraticModel.from_serializable(json.loads(text))`. */
export function formatDimod(qubo: Qubo): string {
  requireQubo('formatDimod', qubo);
  const { labels, linear, quadratic, offset } = qubo;
  return JSON.stringify({
    type: 'BinaryQuadraticModel',
    version: { bqm_schema: '3.0.0' },
    use_bytes: false,
    index_type: 'int32',
    bias_type: 'float64',
    num_variables: labels.length,
    num_interactions: quadratic.length,
    variable_labels: labels,
    variable_type: 'BINARY',
    offset,
    info: {},
    linear_biases: linear,
    quadratic_biases: quadratic.map((term) => term[2]),
    quadratic_head: quadratic.map((term) => term[0]),
    quadratic_tail: quadratic.map((term) => term[1]),
  });
}
