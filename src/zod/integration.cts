// Drizzle's zod integration is part of drizzle-orm 1.x, and a package of its own before that. An import of the one that
// is absent would fail, so this is CommonJS: bundlers, too, accept a missing module in a `require` inside `try`.

/** Drizzle's own zod integration, if it is installed. */
function loadIntegration(): unknown {
  try {
    return require('drizzle-orm/zod');
  } catch {
    try {
      return require('drizzle-zod');
    } catch {
      return undefined;
    }
  }
}

export = loadIntegration;
