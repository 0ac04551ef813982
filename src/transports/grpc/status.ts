// A PluginError as a gRPC status, and back.
import { Metadata, status, type ServiceError, type StatusObject } from '@grpc/grpc-js';
import { PluginError, type ErrorCode, type PluginErrorJson } from '../../model/error.ts';
import { shorten, type Issue, type Path } from '../../model/issue.ts';
import { errorAbout, refusal } from '../../call/errors.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import type { Form } from '../../formats/proto/write/layout.ts';
import { fromRemoteError, statusOf, type ErrorLog } from '../../remote/errors.ts';
import type { Failure } from './channel.ts';
import { fromFieldPath } from './field-paths.ts';
import { pack, unpack } from './messages.ts';

const ERROR_KEY = 'plugbound-error-bin';
const DETAILS_KEY = 'grpc-status-details-bin';
const TYPE_PREFIX = 'type.googleapis.com/google.rpc.';

/** Java's and C's clients drop a call whose trailers pass 8 KiB, and the error with it. */
const MAX_TRAILER_BYTES = 7000;
const MAX_MESSAGE_BYTES = 1000;

/** Spells a path in the fields of the request, for an input that was refused. */
type FieldOf = (path: Path) => string;

function codeOf(error: PluginErrorJson): status {
  const named: unknown = status[error.reason as keyof typeof status];
  const isChosen = error.code === 'PLUGIN_FAILED' && typeof named === 'number' && named !== Number(status.OK);
  return isChosen ? named : status[statusOf(error).grpc];
}

/** The message travels percent-encoded, which half a surrogate pair cannot be. */
function brief(message: string): string {
  for (let limit = MAX_MESSAGE_BYTES; ; limit >>= 1) {
    const text = shorten(message, limit).replace(/\p{Cs}/gu, '\ufffd');
    if (encodeURI(text).length <= MAX_MESSAGE_BYTES) return text;
  }
}

/** Google's error model, which clients in every language can read. */
function standardDetails(code: status, message: string, error: PluginErrorJson, fieldOf?: FieldOf): Buffer {
  const info = pack('ErrorInfo', { reason: error.reason ?? error.code, domain: 'plugbound' });
  const details = [{ typeUrl: `${TYPE_PREFIX}ErrorInfo`, value: info }];
  if (fieldOf) {
    const fieldViolations = error.issues.map((issue) => ({
      field: fieldOf(issue.path),
      description: issue.message,
    }));
    details.push({ typeUrl: `${TYPE_PREFIX}BadRequest`, value: pack('BadRequest', { fieldViolations }) });
  }
  return pack('Status', { code, message, details });
}

/** Each is smaller than the one before. */
function* abridgements(error: PluginErrorJson, log: ErrorLog): Generator<PluginErrorJson> {
  yield error;
  const short = { ...error, message: brief(error.message) };
  for (let count = error.issues.length; count > 0; count = Math.floor(count * 0.75))
    yield { ...short, issues: error.issues.slice(0, count) };
  // The path of a depth issue alone may be too long.
  yield {
    ...short,
    issues: error.issues.slice(0, 1).map((issue) => ({ ...issue, path: issue.path.slice(0, 16) })),
  };
  log(new PluginError(error.code, `An error is too large for gRPC to carry whole: ${short.message}`, error));
  yield {
    name: error.name,
    code: error.code,
    message: short.message,
    issues: [],
    reason: error.reason && brief(error.reason),
  };
}

export function toStatus(whole: PluginErrorJson, log: ErrorLog, fieldOf?: FieldOf): StatusObject {
  const [code, details, metadata] = [codeOf(whole), brief(whole.message), new Metadata()];
  for (const error of abridgements(whole, log)) {
    const [own, standard] = [
      Buffer.from(JSON.stringify(error)),
      standardDetails(code, details, error, fieldOf),
    ];
    metadata.set(ERROR_KEY, own);
    metadata.set(DETAILS_KEY, standard);
    if (((own.length + standard.length) * 4) / 3 + encodeURI(details).length <= MAX_TRAILER_BYTES) break;
  }
  return { code, details, metadata };
}

/** A trailer that cannot be read counts as absent: the status still says enough. */
function trailer<Read>(
  { metadata }: ServiceError,
  key: string,
  read: (bytes: Buffer) => Read,
): Read | undefined {
  try {
    const [bytes] = metadata.get(key);
    return bytes instanceof Buffer ? read(bytes) : undefined;
  } catch {
    return undefined;
  }
}

function violationsIn(bytes: Buffer, request: Form): Issue[] {
  return unpack('Status', bytes)
    .details.filter(({ typeUrl }) => typeUrl === `${TYPE_PREFIX}BadRequest`)
    .flatMap(({ value }) => unpack('BadRequest', value).fieldViolations)
    .map(({ field, description }) => ({
      path: fromFieldPath(request, field),
      code: 'custom',
      message: description,
      expected: 'what the service accepts',
      received: 'another value',
    }));
}

const OURS: Partial<Record<status, readonly [ErrorCode, string]>> = {
  [status.INVALID_ARGUMENT]: ['INVALID_INPUT', 'refused its input'],
  [status.DEADLINE_EXCEEDED]: ['TIMEOUT', 'timed out'],
  [status.CANCELLED]: ['CANCELLED', 'was cancelled'],
  [status.UNAVAILABLE]: ['UNAVAILABLE', 'cannot be reached'],
  [status.UNKNOWN]: ['PLUGIN_FAILED', 'failed'],
  [status.INTERNAL]: ['PLUGIN_FAILED', 'failed'],
};

/** How the libraries of Node, Go, C and Java word the status of a message that is over a limit. */
const TOO_LARGE = /larger than max|exceeds maximum size/i;

function tooLarge(meta: RegisteredMeta, { details, hadHeaders }: Failure): PluginError {
  const [expected, received] = ['a message within the size limit', 'a larger one'];
  const issue = { path: [], code: 'length', message: details, expected, received } as const;
  // A server that has begun to answer has taken the request.
  return refusal(meta, hadHeaders || /\bsen[dt]/i.test(details) ? 'output' : 'input', [issue]);
}

export const isStatus = (thrown: unknown): thrown is Failure =>
  (thrown as Partial<ServiceError> | undefined)?.metadata instanceof Metadata;

/** Another registry's error keeps its code and issues. Any other status that a service chose becomes the `reason`. */
export function fromStatus(meta: RegisteredMeta, cause: Failure, request: Form): PluginError {
  const own = fromRemoteError(
    meta,
    trailer(cause, ERROR_KEY, (bytes): unknown => JSON.parse(bytes.toString())),
  );
  if (own) return own;
  if (cause.code === status.RESOURCE_EXHAUSTED && TOO_LARGE.test(cause.details)) return tooLarge(meta, cause);
  const [code, what] = OURS[cause.code] ?? [];
  if (!code) return PluginError.failure(status[cause.code] ?? 'UNKNOWN', cause.details);
  const issues = trailer(cause, DETAILS_KEY, (bytes) => violationsIn(bytes, request));
  return errorAbout(meta, code, `${what}: ${cause.details}`, { issues, cause });
}

/** Whether the library answered, rather than a plugin. */
export function isUnknownPath({ code, metadata }: ServiceError): boolean {
  return code === status.UNIMPLEMENTED && metadata.get(ERROR_KEY).length === 0;
}
