import type { HostTask, Loop, Node, NodeOf } from '../graph/node.js';
import type { OperationNames } from './encode.js';
import type { Liveness } from './liveness.js';

export interface Span {
  readonly offset: number;
  readonly size: number;
}

/** A host task, and where its arrays are in the frame. A result that nothing reads has no place. */
export interface HostSite {
  readonly task: HostTask;
  readonly inputs: readonly Span[];
  readonly results: readonly (Span | undefined)[];
}

/** What a program and the bodies of its loops share. */
export interface Shared {
  readonly names: OperationNames;
  readonly live: Liveness;
  readonly hosts: HostSite[];
  literalOffset(node: NodeOf<'constant'>): number;
}

export interface Program {
  readonly code: readonly number[];
  readonly frameSize: number;
  readonly bufferCount: number;
  /** The nodes of enclosing scopes that it reads. They are its last inputs. */
  readonly captured: readonly Node[];
  /** A line for each instruction. */
  readonly listing: readonly string[];
  /** For each line, how many words it writes. */
  readonly written: readonly number[];
}

/** The live part of a loop, with its body planned. */
export interface PlannedLoop extends Loop {
  readonly program: Program;
}
