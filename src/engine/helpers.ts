// All that generated code may call. Modules that users have generated import these by name, so the list only grows.
export { isBytes, isDate } from '../model/built-ins.ts';
export { readBytes, writeBytes } from '../values/bytes.ts';
export { readDuration, readNanoseconds, writeDuration, writeNanoseconds } from '../values/duration.ts';
export { cloneJson, firstRepeat, isAmong, tooDeep } from '../values/json.ts';
export { copyStrings } from '../values/lists.ts';
export {
  isMultipleOf,
  readInt64,
  readIntegerKey,
  readUint64,
  writeInt64,
  writeUint64,
} from '../values/numbers.ts';
export {
  byKeysKept,
  dropsGetter,
  getOwn,
  hasOnlyKeys,
  isObject,
  isOpaque,
  isRecord,
  presentKeys,
  setOwn,
  withGetters,
  withoutNulls,
} from '../values/objects.ts';
export { hasMaxLength, hasMinLength, isEmail, isUri, isUuid } from '../values/strings.ts';
export { isDateText, isDateTimeText, readTime, writeTime } from '../values/time.ts';
export { Memo } from './memo.ts';
export { INVALID } from './outcome.ts';
