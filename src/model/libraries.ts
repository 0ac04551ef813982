// The libraries that a registry needs only for ranges, several versions and listeners. Loading them takes as long as
// all of its own code, so under Node the package puts formats/on-demand.cjs in place of this file.
import { EventEmitter } from 'eventemitter3';
import Range from 'semver/classes/range.js';
import compare from 'semver/functions/compare.js';

export const loadEmitter = (): typeof EventEmitter => EventEmitter;
export const loadRange = (): typeof Range => Range;
export const loadCompare = (): typeof compare => compare;
