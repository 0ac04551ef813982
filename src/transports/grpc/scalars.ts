// Single values on the wire. protobufjs writes and reads the bytes; these hold them to the rules of a map.
// @grpc/grpc-js installs protobufjs anyway. The reader and writer of @bufbuild/protobuf 2.17 would be one more package
// for no clear gain: under this codec they took 1.27 times the CPU time to encode and 1.08 to decode a message of one
// record, and 0.84 and 0.99 for one of fifty (medians of 11 alternating rounds in one process).
import type { Long, Reader, Writer } from 'protobufjs';
import { describeValue } from '../../model/issue.ts';
import { readBytes, writeBytes } from '../../values/bytes.ts';
import { readInt64, readUint64, writeInt64, writeUint64 } from '../../values/numbers.ts';
import type { ProtoScalar } from '../../formats/proto/descriptor.ts';
import type { Form, ScalarForm } from '../../formats/proto/write/layout.ts';
import { Misfit, wrongType } from './misfit.ts';

export const VARINT = 0;
export const DELIMITED = 2;

export function wireTypeOf(form: Form): number {
  if (form.form === 'enum') return VARINT;
  if (form.form !== 'scalar' || form.wire === 'string' || form.wire === 'bytes') return DELIMITED;
  if (form.wire === 'double' || form.wire.endsWith('fixed64')) return 1;
  return form.wire === 'float' || form.wire.endsWith('fixed32') ? 5 : VARINT;
}

const isUnsigned = (wire: ProtoScalar): boolean => wire.startsWith('u') || wire.startsWith('fixed');
const isLong = (wire: ProtoScalar): wire is Extract<ProtoScalar, `${string}64`> => wire.endsWith('64');

export function zeroOf({ wire }: ScalarForm): unknown {
  if (wire === 'bool') return false;
  return wire === 'string' || wire === 'bytes' ? '' : 0;
}

export function writeScalar(writer: Writer, { wire }: ScalarForm, value: unknown): Writer {
  if (wire === 'string') {
    if (typeof value !== 'string') throw wrongType('a string', value);
    if (/\p{Cs}/u.test(value))
      throw new Misfit('format', 'text that UTF-8 can hold', 'half a surrogate pair');
    return writer.string(value);
  }
  if (wire === 'bytes') {
    const bytes = readBytes(value);
    if (bytes) return writer.bytes(bytes);
  } else if (wire === 'bool') {
    if (typeof value === 'boolean') return writer.bool(value);
  } else if (isLong(wire)) {
    const whole = isUnsigned(wire) ? readUint64(value) : readInt64(value);
    if (whole !== undefined) {
      const [low, high] = [Number(BigInt.asIntN(32, whole)), Number(BigInt.asIntN(32, whole >> 32n))];
      return writer[wire]({ low, high, unsigned: isUnsigned(wire) });
    }
  } else if (typeof value === 'number' && Number.isFinite(value)) {
    const isFloat = wire === 'double' || wire === 'float';
    if (isFloat || value === (isUnsigned(wire) ? value >>> 0 : value | 0)) return writer[wire](value);
  }
  throw wrongType(`a protobuf ${wire}`, value);
}

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** The shortest decimal of that float, which is what its sender most likely wrote. */
function shortest(float: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(float.toPrecision(digits));
    if (Math.fround(short) === float) return short;
  }
  return float;
}

const toBigInt = ({ low, high }: Long): bigint => (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);

/** Text and bytes take all that the reader has left. */
export function readScalar(reader: Reader, { wire, isNumber }: ScalarForm): unknown {
  if (wire === 'string' || wire === 'bytes') {
    const bytes = reader.buf.subarray(reader.pos, reader.len);
    try {
      return wire === 'bytes' ? writeBytes(bytes) : utf8.decode(bytes);
    } catch {
      throw new Misfit('format', 'UTF-8 text', 'other bytes');
    }
  }
  if (isLong(wire)) {
    const bits = toBigInt(reader[wire]());
    const whole = isUnsigned(wire) ? writeUint64(bits) : writeInt64(BigInt.asIntN(64, bits));
    return isNumber ? Number(whole) : whole;
  }
  const value = reader[wire]();
  if (typeof value === 'boolean') return value;
  if (!Number.isFinite(value)) throw new Misfit('type', 'a finite number', describeValue(value));
  return wire === 'float' ? shortest(value) : value;
}
