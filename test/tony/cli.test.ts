import { describe, expect, it } from 'vitest';
import { plugbound, scratch } from '../support/cli.ts';

const unit = (accept: string) => `signature: {name: unit}\naccept: ${accept}\n`;
const FILES = {
  'id.tony': 'accept: {id: .[int]}',
  'name.tony': 'accept: {name: !glob "a*"}',
  'bad.tony': 'accept:\n  id: .[nope]',
  'gen.tony': 'signature: {name: a}\ndefine: {id: .[int]}\n---\nsignature: {name: b}\ndefine: {id: .[bool]}',
  'plugin.yaml':
    'name: p\ninput: id.tony\noutput: {fields: [{name: n, type: number, max: 9, required: true}]}',
  'good.tony': '!person {id: 1767225600000000000 name: ann}\n---\nid: 2\nname: al # short\n',
  'mixed.tony': 'id: 1\n---\nid: x\n---\nid: [1\n',
  'one.json': '{"id": true}',
};

function run(command: string, files: Record<string, string> = FILES) {
  return plugbound(command.split(' '), { cwd: scratch(files) });
}

describe('validate', () => {
  it('summarises a schema', () => {
    expect(run('validate -i id.tony')).toEqual({
      status: 0,
      stdout: '✓ id.tony is valid\n  Accepts: 1 field\n',
      stderr: '',
    });
  });

  it('names the place of a fault, and the files that it tried', () => {
    expect(run('validate -i bad.tony')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/bad.tony:2:7: .*"nope" \(looked in this file and nope.tony\)/),
    });
  });

  it('warns of a pattern that can backtrack', () => {
    expect(run('validate -i a.tony', { 'a.tony': 'accept: !regexp "(a+)+"' }).stderr).toContain('warning');
  });
});

describe('check', () => {
  it('reads the documents of a Tony data file', () => {
    expect(run('check -i id.tony -i name.tony -i plugin.yaml good.tony')).toEqual({
      status: 0,
      stdout: '✓ good.tony (2 documents)\n',
      stderr: '',
    });
  });

  it('gives the line of each issue in it, and of what it cannot read', () => {
    const { status, stdout } = run('check --json -i id.tony mixed.tony');
    expect(status).toBe(1);
    expect(JSON.parse(stdout).files[0].issues).toMatchObject([
      { document: 2, line: 3, column: 5, path: ['id'], constraint: '.[int]' },
      { document: 3, line: 5, column: 5, code: 'syntax' },
    ]);
  });

  it('says which schema each issue is from', () => {
    expect(run('check -i id.tony -i name.tony one.json')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/id: expected an integer.*\[id.tony\]\n.*name: missing.*\[name.tony\]/),
    });
  });

  it('takes a generated file as a record, and warns without the option', () => {
    expect(run('check -i gen.tony one.json')).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('--record'),
    });
    expect(run('check -i gen.tony --record one.json')).toMatchObject({ status: 0, stderr: '' });
    expect(run('check -i gen.tony --record --schema a one.json').status).toBe(1);
  });

  it('looks in the folders in order', () => {
    const folders = ['flat', 'schemas', 'own', 'registry'];
    folders.forEach((folder, index) => {
      const units = folders.slice(index).map((name) => [`${name}/unit.tony`, unit(name)]);
      const files = {
        ...Object.fromEntries(units),
        'own/a.tony': 'accept: .[unit]',
        'data.json': `"${folder}"`,
      };
      const options = '--schema-registry registry --schema-dir schemas --schema-dir-flat flat';
      expect(run(`check -i own/a.tony ${options} data.json`, files).stdout).toBe('✓ data.json\n');
    });
  });
});

describe('export', () => {
  it('writes Tony, with warnings apart from it', () => {
    expect(run('export -i plugin.yaml --format tony --side output')).toEqual({
      status: 0,
      stdout: 'accept:\n  # Tony cannot say max 9.\n  n: .[number]\n',
      stderr: 'warning: n: Tony cannot say max 9\n',
    });
  });

  it('writes a Tony schema in other forms', () => {
    expect(JSON.parse(run('export -i id.tony --format json-schema').stdout)).toMatchObject({
      properties: { id: { type: 'integer' } },
      required: ['id'],
    });
  });
});

it('generate takes a plugin schema that names a Tony file, and the file alone', () => {
  expect(run('generate -i plugin.yaml').stdout).toContain('id: number');
  expect(run('generate -i id.tony').stdout).toContain('id: number');
});
