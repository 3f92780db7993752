// wgsl_reflect 1.6 gets matrices wrong in ways that nearly every renderer meets: one read from a buffer cannot be
// assigned or transposed, and matrix × matrix and vector × matrix come out transposed. These put that right.
import { MatrixData, TypedData, VectorData, type Data, type WgslExec } from 'wgsl_reflect';
import { numbersFrom } from '../analysis/mesh';

function shapeOf(data: Data | null | undefined): [columns: number, rows: number] | undefined {
  const [, columns, rows] = /^mat(\d)x(\d)/.exec(data?.typeInfo.name ?? '') ?? [];
  return columns ? [Number(columns), Number(rows)] : undefined;
}

function unpacked(exec: WgslExec, data: Data | null): Data | null {
  const shape = shapeOf(data);
  if (!shape || !(data instanceof TypedData) || !data.typeInfo.getTypeName().match(/f$|f32/)) return data;
  const [columns, rows] = shape;
  const stride = rows === 3 ? 4 : rows;
  const floats = new Float32Array(data.buffer, data.offset);
  return new MatrixData(
    numbersFrom(0, columns * rows).map((i) => floats[Math.floor(i / rows) * stride + (i % rows)]!),
    exec.getTypeInfo(`mat${columns}x${rows}f`)!,
  );
}

/** A vector on the left is a matrix of one row. */
function product(exec: WgslExec, left: MatrixData | VectorData, right: MatrixData): Data {
  const [[columns, inner], [, rows]] = [shapeOf(right)!, shapeOf(left) ?? [0, 1]];
  const values = numbersFrom(0, columns * rows).map((i) =>
    numbersFrom(0, inner).reduce(
      (sum, k) => sum + left.data[k * rows + (i % rows)]! * right.data[Math.floor(i / rows) * inner + k]!,
      0,
    ),
  );
  return rows > 1
    ? new MatrixData(values, exec.getTypeInfo(`mat${columns}x${rows}f`)!)
    : new VectorData(values, exec.getTypeInfo(`vec${columns}f`)!);
}

export function corrected(exec: WgslExec): WgslExec {
  const [evaluate, operate] = [exec.evalExpression.bind(exec), exec._evalBinaryOpValue.bind(exec)];
  const latest = new WeakMap<object, Data | null>();
  exec.evalExpression = (node, context): Data | null =>
    latest.set(node, unpacked(exec, evaluate(node, context))).get(node)!;
  exec._evalBinaryOpValue = (node, context): Data | null => {
    const result = operate(node, context);
    const [left, right] = [latest.get(node.left), latest.get(node.right)];
    const isProduct =
      node.operator === '*' &&
      right instanceof MatrixData &&
      (left instanceof MatrixData || left instanceof VectorData);
    return isProduct ? product(exec, left, right) : result;
  };
  return exec;
}
