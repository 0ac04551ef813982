// The public types of plugbound/source. They name nothing of ts-morph's, which only the functions need.
import type { Issue } from '../model/issue.ts';
import type { Schema } from '../model/meta.ts';

/** What `extractSchemas` and `onboard` share. */
export interface SourceOptions {
  /** Whether to look in subfolders. Default false. */
  readonly recursive?: boolean;
  /** The tsconfig.json to follow. Default: the nearest one at or above the source. */
  readonly project?: string;
  /** Fails if a service, a method or (with `all`) a type has to be left out. Default false: a warning. */
  readonly strict?: boolean;
}

/** The options of {@link extractSchemas}. */
export interface ExtractOptions extends SourceOptions {
  /** Also extracts every exported type that has no tag. Default: only for an installed package. */
  readonly all?: boolean;
  /** Exported types to extract without a tag. */
  readonly types?: readonly string[];
  /** Default `yaml`. */
  readonly format?: 'yaml' | 'tony';
  /** A folder for the schemas, which mirrors the source's. Default: each beside its source. */
  readonly out?: string;
  /** Puts all schemas in one folder. Default false. */
  readonly flat?: boolean;
  /** Writes each folder's schemas as one file: Tony documents, or the named types of one YAML schema. Default false. */
  readonly bundle?: boolean;
  /** The file for the fromMap and toMap functions, or false for none. Default `schemas.gen.ts` in the source folder. */
  readonly module?: string | false;
  /** More folders in which to look for the schema that a `@schema` tag names. */
  readonly schemaFolders?: readonly string[];
  /** Works everything out, and writes nothing. Default false. */
  readonly dryRun?: boolean;
}

/** One tagged type. */
export interface ExtractedType {
  /** Its name in the source. */
  readonly typeName: string;
  readonly file: string;
  readonly line: number;
  /** True for `@schema`, false for `@schemagen`. */
  readonly isBound: boolean;
  /** Has the type as both input and output. It describes maps: a `Set` is a list here, and a `URL` a string. */
  readonly schema: Schema;
  /** The file that the schema is written to, or for `@schema` was found in. */
  readonly schemaFile: string;
}

/** What {@link extractSchemas} found and did. */
export interface ExtractResult {
  /** Each after those that it depends on. */
  readonly types: readonly ExtractedType[];
  readonly files: readonly OutputFile[];
  readonly warnings: readonly Issue[];
}

/** The options of {@link onboard}. */
export interface OnboardOptions extends SourceOptions {
  /** The folder of the package. */
  readonly out: string;
  /** The protobuf package. Default: the last run's, else `<service>.v1`, or `plugins.v1` for several services. */
  readonly package?: string;
  /** The `go_package` option of the .proto. Default: the last run's, else none. */
  readonly goPackage?: string;
  /** The names of the services to serve. Default: all that the source exports, but for helpers. */
  readonly services?: readonly string[];
}

/** One interface, class, object or file of functions that the package serves. */
export interface OnboardedService {
  readonly name: string;
  /** One for each method, named `Service.method`. */
  readonly schemas: readonly Schema[];
  /** The class or object that answers, or else the path of the file to fill in. */
  readonly implementation: string;
}

/** What {@link onboard} found, wrote and checked. */
export interface OnboardResult {
  /** Whether every check passed. */
  readonly ok: boolean;
  readonly services: readonly OnboardedService[];
  /** The services and methods that are not served. `warnings` say why. */
  readonly skipped: readonly string[];
  /** The path of the .proto file. */
  readonly proto: string;
  readonly files: readonly OutputFile[];
  readonly checks: readonly OnboardCheck[];
  readonly warnings: readonly Issue[];
}

/** What became of one file. */
export interface OutputFile {
  /** Absolute. */
  readonly path: string;
  /** `kept` is yours to edit, and was there already. In a dry run, `written` means that it would be. */
  readonly status: 'written' | 'unchanged' | 'kept' | 'removed';
}

/** One check of the written package. */
export interface OnboardCheck {
  readonly name:
    'proto compiles' | 'package type-checks' | 'schemas match the source' | 'proto matches the source';
  readonly passed: boolean;
  /** What was looked at. */
  readonly detail: string;
  readonly problems: readonly string[];
}
