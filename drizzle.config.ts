import { defineConfig } from 'drizzle-kit';
import { withStamps } from 'drizzle-stamps/kit';

export default withStamps(defineConfig({ dialect: 'postgresql', schema: './schema', out: './drizzle' }));
