// A CommonJS file in both builds, because `import.meta` and `__dirname` each exist in only one of them.
import path = require('node:path');

/** The script that {@link runWorker} starts. */
const workerPath: string = path.join(__dirname, '../../esm/kit/worker.js');

export = workerPath;
