// Real installs of Zod, as hosts have them.
import * as newest from 'zod';
import * as v3 from 'zod-3.25';
import * as v4Preview from 'zod-3.25/v4';
import * as v40 from 'zod-4.0';
import * as v41 from 'zod-4.1';
import * as v42 from 'zod-4.2';
import * as v43 from 'zod-4.3';
import * as v44 from 'zod-4.4';
import * as v45 from 'zod-4.5';

export const ZOD_3 = v3;

export const ZOD_4 = Object.entries({
  "3.25's zod/v4": v4Preview,
  '4.0': v40,
  '4.1': v41,
  '4.2': v42,
  '4.3': v43,
  '4.4': v44,
  '4.5': v45,
  newest,
});

export const EVERY_ZOD = [['3.25', v3], ...ZOD_4] as const;
