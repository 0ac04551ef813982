// The one place that reads and writes users' files.
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf, PluginError, type ErrorCode } from '../model/error.ts';
import { decodeText } from './decode.ts';

export const MAX_SCHEMA_BYTES = 5 * 1024 * 1024;

const CHUNK_BYTES = 256 * 1024;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is not a folder',
  EEXIST: 'a part of its path is not a folder',
  EACCES: 'permission is denied',
};

function causeOf(error: unknown): string {
  return CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

/** A path, from a path or a file URL in either form. */
export function toPath(file: string | URL): string {
  return typeof file === 'string' && !file.startsWith('file:') ? file : fileURLToPath(file);
}

/** Reads no more than one byte past the limit, since a pipe or a device has no size to ask for. */
function readLimited(path: string, maxBytes: number): Buffer {
  const descriptor = fs.openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    let total = 0;
    for (let size = 1; size > 0 && total <= maxBytes; total += size) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      size = fs.readSync(descriptor, chunk);
      chunks.push(chunk.subarray(0, size));
    }
    return Buffer.concat(chunks);
  } finally {
    fs.closeSync(descriptor);
  }
}

export interface TextLimits {
  readonly maxBytes: number;
  /** The code of the error for a file that cannot be read. */
  readonly code: ErrorCode;
}

const SCHEMA_LIMITS: TextLimits = { maxBytes: MAX_SCHEMA_BYTES, code: 'INVALID_SCHEMA' };

/** Bytes as text, in whichever encoding they were saved. `name` says where they are from. */
export function toText(bytes: Uint8Array, name: string, { maxBytes, code }: TextLimits): string {
  if (bytes.length > maxBytes)
    throw new PluginError(code, `Cannot read ${name}: it is larger than ${maxBytes / 1024 / 1024} MB`);
  try {
    return decodeText(bytes);
  } catch (cause) {
    throw new PluginError(
      code,
      `Cannot read ${name}: its text is damaged or in mixed encodings; save it as UTF-8`,
      { cause },
    );
  }
}

/** A file's text. Throws a PluginError that names the file. */
export function readTextFile(file: string | URL, limits: TextLimits = SCHEMA_LIMITS): string {
  let bytes: Buffer;
  try {
    bytes = readLimited(toPath(file), limits.maxBytes);
  } catch (cause) {
    throw new PluginError(limits.code, `Cannot read ${String(file)}: ${causeOf(cause)}`, { cause });
  }
  return toText(bytes, toPath(file), limits);
}

/**
 * Writes a file whole or not at all, making its folder if need be. A link stays a link, and the mode is kept.
 * Without `flush` it does not wait for the disk, so a power cut may leave the file empty.
 */
export function writeTextFile(file: string | URL, text: string, { flush = true } = {}): void {
  const path = toPath(file);
  let draft: string | undefined;
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    // Renaming over a pipe or a device would replace it.
    if (existing && !existing.isFile()) return fs.writeFileSync(path, text);
    const target = existing ? fs.realpathSync(path) : resolve(path);
    fs.mkdirSync(dirname(target), { recursive: true });
    draft = join(dirname(target), `.${randomUUID()}.tmp`);
    fs.writeFileSync(draft, text, { mode: existing?.mode, flush });
    fs.renameSync(draft, target);
  } catch (cause) {
    if (draft) fs.rmSync(draft, { force: true });
    throw new PluginError('UNAVAILABLE', `Cannot write ${path}: ${causeOf(cause)}`, { cause });
  }
}
