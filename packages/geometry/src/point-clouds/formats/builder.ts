import earcut from 'earcut';
import { type Mesh, meshLimits } from '../mesh.js';

/** A typed array that grows, so that memory follows what a file holds and not what it claims. */
class Growing<Values extends Float64Array | Uint32Array> {
  length = 0;
  #values: Values;
  readonly #Type: new (
    length: number,
  ) => Values;

  constructor(Type: new (length: number) => Values) {
    this.#Type = Type;
    this.#values = new Type(1024);
  }

  push(value: number): void {
    if (this.length === this.#values.length) {
      const larger = new this.#Type(2 * this.length);
      larger.set(this.#values);
      this.#values = larger;
    }
    this.#values[this.length++] = value;
  }

  take(): Values {
    return this.#values.slice(0, this.length) as Values;
  }
}

/** Triangles that cover a polygon, convex or not, as places among its corners. It is cut as seen along its normal. */
function triangulate(vertices: Float64Array, corners: Uint32Array): number[] {
  const at = (i: number, axis: number): number =>
    vertices[3 * corners[i % corners.length] + (axis % 3)] - vertices[3 * corners[0] + (axis % 3)];
  const areas = [0, 1, 2].map((k) =>
    corners.reduce((sum, _, i) => sum + at(i, k + 1) * at(i + 1, k + 2) - at(i, k + 2) * at(i + 1, k + 1), 0),
  );
  const sizes = areas.map(Math.abs);
  const axis = Math.max(0, sizes.indexOf(Math.max(...sizes)));
  const turn = Math.sign(areas[axis]);
  const flat = Array.from(corners, (_, i) => [turn * at(i, axis + 1), at(i, axis + 2)]).flat();
  return flat.every(Number.isFinite) ? earcut(flat) : [];
}

/** Gathers vertices and faces. `refuse` makes an error at the place that is being read. */
export class MeshBuilder {
  readonly #vertices = new Growing<Float64Array>(Float64Array);
  readonly #corners = new Growing<Uint32Array>(Uint32Array);
  readonly #sizes = new Growing<Uint32Array>(Uint32Array);
  readonly #refuse: (problem: string) => Error;
  #triangleCount = 0;

  constructor(refuse: (problem: string) => Error) {
    this.#refuse = refuse;
  }

  get vertexCount(): number {
    return this.#vertices.length / 3;
  }

  get faceCount(): number {
    return this.#sizes.length;
  }

  #requireWithin(what: keyof typeof meshLimits, count: number): void {
    if (count > meshLimits[what])
      throw this.#refuse(
        `it passes the limit of ${meshLimits[what]} ${what}. Simplify the mesh, or split it.`,
      );
  }

  vertex(point: readonly number[]): void {
    this.#requireWithin('vertices', this.vertexCount + 1);
    for (const value of point) {
      if (!Number.isFinite(value)) throw this.#refuse(`a coordinate must be a finite number, got ${value}.`);
      this.#vertices.push(value);
    }
  }

  /** Its corners count from 0, among `vertexCount` vertices. One of fewer than three has no surface, and is left out. */
  face(corners: readonly number[], vertexCount: number): void {
    this.#requireWithin('corners', corners.length);
    for (const corner of corners) {
      if (Number.isInteger(corner) && corner >= 0 && corner < vertexCount) continue;
      throw this.#refuse(`a face has the vertex ${corner}, and the vertices are 0 to ${vertexCount - 1}.`);
    }
    if (corners.length < 3) return;
    this.#triangleCount += corners.length - 2;
    this.#requireWithin('triangles', this.#triangleCount);
    for (const corner of corners) this.#corners.push(corner);
    this.#sizes.push(corners.length);
  }

  finish(): Mesh {
    if (this.vertexCount === 0) throw this.#refuse('it ends without any vertex.');
    const [vertices, corners] = [this.#vertices.take(), this.#corners.take()];
    if (this.#triangleCount === this.faceCount) return { vertices, triangles: corners };
    const triangles = new Growing<Uint32Array>(Uint32Array);
    let first = 0;
    for (const size of this.#sizes.take()) {
      const polygon = corners.subarray(first, first + size);
      for (const place of size === 3 ? [0, 1, 2] : triangulate(vertices, polygon))
        triangles.push(polygon[place]);
      first += size;
    }
    return { vertices, triangles: triangles.take() };
  }
}
