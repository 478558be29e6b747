-- drizzle-stamps v2 drop {"kind":"trigger","table":"posts","name":"stamps_on_update","function":"stamps_posts_on_update_db70304c","hash":"45cd75fd","statements":2}
DROP TRIGGER IF EXISTS "stamps_on_update" ON "posts";--> statement-breakpoint
DROP FUNCTION IF EXISTS "stamps_posts_on_update_db70304c"();--> statement-breakpoint
CREATE TABLE "cursors" (
	"reader" text PRIMARY KEY NOT NULL,
	"cursor" text
);--> statement-breakpoint
CREATE TABLE "post_copies" (
	"id" uuid PRIMARY KEY NOT NULL,
	"title" text NOT NULL
);--> statement-breakpoint
CREATE TABLE "comments" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"post_id" uuid NOT NULL,
	"body" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL,
	"deleted_at" timestamp with time zone,
	"deleted_with_parent" boolean
);--> statement-breakpoint
CREATE TABLE "posts_history" (
	"history_id" bigserial PRIMARY KEY NOT NULL,
	"history_operation" text NOT NULL,
	"history_at" timestamp with time zone NOT NULL,
	"history_by" text,
	"history_erased" text,
	"history_transaction" bigint NOT NULL,
	"id" uuid,
	"author_id" uuid,
	"title" text,
	"publish_at" timestamp with time zone,
	"created_at" timestamp with time zone,
	"updated_at" timestamp with time zone,
	"created_by" text,
	"updated_by" text,
	"deleted_at" timestamp with time zone,
	"deleted_by" text,
	"deleted_with_parent" boolean
);--> statement-breakpoint
ALTER TABLE "posts" ADD COLUMN "created_by" text;--> statement-breakpoint
ALTER TABLE "posts" ADD COLUMN "updated_by" text;--> statement-breakpoint
ALTER TABLE "posts" ADD COLUMN "deleted_at" timestamp with time zone;--> statement-breakpoint
ALTER TABLE "posts" ADD COLUMN "deleted_by" text;--> statement-breakpoint
ALTER TABLE "posts" ADD COLUMN "deleted_with_parent" boolean;--> statement-breakpoint
ALTER TABLE "comments" ADD CONSTRAINT "comments_post_id_posts_id_fk" FOREIGN KEY ("post_id") REFERENCES "public"."posts"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "posts_history_row" ON "posts_history" USING btree ("id","history_id" DESC NULLS LAST);--> statement-breakpoint
CREATE INDEX "posts_history_feed" ON "posts_history" USING btree ("history_transaction");--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"comments","name":"stamps_deletion","function":"stamps_comments_deletion_03f62a47","hash":"2f9fcbab","statements":3}
CREATE OR REPLACE FUNCTION "stamps_comments_deletion_03f62a47"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp SET row_security = 'off'
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  NEW."deleted_at" := CASE WHEN NEW."deleted_at" IS NULL THEN NULL WHEN current_setting('stamps.off', true) = 'on' THEN NEW."deleted_at"
    WHEN OLD."deleted_at" IS NOT NULL THEN OLD."deleted_at" ELSE now() END;
  NEW."deleted_with_parent" := CASE WHEN NEW."deleted_at" IS NULL THEN NULL WHEN current_setting('stamps.off', true) = 'on' THEN NEW."deleted_with_parent"
    WHEN OLD."deleted_at" IS NOT NULL AND (((SELECT count(stamps_parent."deleted_at") FROM "posts" AS stamps_parent
    WHERE (stamps_parent."id") = (NEW."post_id")) > 0)) THEN OLD."deleted_with_parent" ELSE NULL END;
  RETURN NEW;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_comments_deletion_03f62a47"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_deletion"
BEFORE UPDATE OF "deleted_at", "deleted_with_parent", "post_id" ON "comments" FOR EACH ROW
WHEN ((NEW."deleted_at" IS DISTINCT FROM OLD."deleted_at" OR NEW."deleted_with_parent" IS DISTINCT FROM OLD."deleted_with_parent" OR NEW."post_id" IS DISTINCT FROM OLD."post_id")
  AND current_setting('stamps.cascading', true) IS DISTINCT FROM pg_trigger_depth()::text)
EXECUTE FUNCTION "stamps_comments_deletion_03f62a47"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"comments","name":"stamps_deletion_guard_insert","function":"stamps_comments_deletion_guard_insert_a8071e6e","hash":"507e2cd1","statements":3}
CREATE OR REPLACE FUNCTION "stamps_comments_deletion_guard_insert_a8071e6e"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp SET row_security = 'off'
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  PERFORM FROM "posts" AS stamps_parent
    WHERE (stamps_parent."id") = (NEW."post_id") FOR KEY SHARE;
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    PERFORM FROM "posts" AS stamps_parent
      WHERE (stamps_parent."id") = (NEW."post_id") FOR SHARE;
  END IF;
  IF ((SELECT count(stamps_parent."deleted_at") FROM "posts" AS stamps_parent
    WHERE (stamps_parent."id") = (NEW."post_id")) > 0)
    AND EXISTS (SELECT 1 FROM "comments" AS stamps_child
    WHERE (stamps_child."post_id") = (NEW."post_id") AND stamps_child."deleted_at" IS NULL) THEN
    RAISE foreign_key_violation USING MESSAGE = 'comments: a row cannot be live under a deleted row of posts. Undelete that first';
  END IF;
  RETURN NULL;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_comments_deletion_guard_insert_a8071e6e"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_deletion_guard_insert"
AFTER INSERT ON "comments" FOR EACH ROW
WHEN (NEW."deleted_at" IS NULL)
EXECUTE FUNCTION "stamps_comments_deletion_guard_insert_a8071e6e"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"comments","name":"stamps_deletion_guard_update","function":"stamps_comments_deletion_guard_update_3d28ca30","hash":"2d16c772","statements":3}
CREATE OR REPLACE FUNCTION "stamps_comments_deletion_guard_update_3d28ca30"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp SET row_security = 'off'
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  PERFORM FROM "posts" AS stamps_parent
    WHERE (stamps_parent."id") = (NEW."post_id") FOR KEY SHARE;
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    PERFORM FROM "posts" AS stamps_parent
      WHERE (stamps_parent."id") = (NEW."post_id") FOR SHARE;
  END IF;
  IF ((SELECT count(stamps_parent."deleted_at") FROM "posts" AS stamps_parent
    WHERE (stamps_parent."id") = (NEW."post_id")) > 0)
    AND EXISTS (SELECT 1 FROM "comments" AS stamps_child
    WHERE (stamps_child."post_id") = (NEW."post_id") AND stamps_child."deleted_at" IS NULL) THEN
    RAISE foreign_key_violation USING MESSAGE = 'comments: a row cannot be live under a deleted row of posts. Undelete that first';
  END IF;
  RETURN NULL;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_comments_deletion_guard_update_3d28ca30"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_deletion_guard_update"
AFTER UPDATE OF "deleted_at", "post_id" ON "comments" FOR EACH ROW
WHEN (NEW."deleted_at" IS NULL AND (OLD."deleted_at" IS NOT NULL OR NEW."post_id" IS DISTINCT FROM OLD."post_id")
  AND current_setting('stamps.cascading', true) IS DISTINCT FROM pg_trigger_depth()::text)
EXECUTE FUNCTION "stamps_comments_deletion_guard_update_3d28ca30"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"comments","name":"stamps_deletion_on_delete","function":"stamps_comments_deletion_on_delete_b75c6852","hash":"974f99a3","statements":2}
CREATE OR REPLACE FUNCTION "stamps_comments_deletion_on_delete_b75c6852"() RETURNS trigger
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  IF COALESCE(current_setting('stamps.purge', true), '') <> '' AND OLD."deleted_at" IS NULL THEN
    RAISE restrict_violation USING MESSAGE = 'comments: purge() would take a live row of it through a foreign key. Move or delete that row first';
  END IF;
  RETURN OLD;
END
$$;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_deletion_on_delete"
BEFORE DELETE ON "comments" FOR EACH ROW
WHEN (COALESCE(current_setting('stamps.purge', true), '') <> '')
EXECUTE FUNCTION "stamps_comments_deletion_on_delete_b75c6852"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"comments","name":"stamps_on_update","function":"stamps_comments_on_update_8936dd91","hash":"eb6623bc","statements":2}
CREATE OR REPLACE FUNCTION "stamps_comments_on_update_8936dd91"() RETURNS trigger
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  IF current_setting('stamps.off', true) = 'on' THEN
    RETURN NEW;
  END IF;
  NEW."created_at" := OLD."created_at";
  NEW."updated_at" := CASE WHEN OLD."updated_at" > now() THEN clock_timestamp() ELSE now() END;
  RETURN NEW;
END
$$;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_on_update"
BEFORE UPDATE ON "comments" FOR EACH ROW
WHEN (NEW."updated_at" IS DISTINCT FROM now() OR OLD."updated_at" > NEW."updated_at"
  OR NEW."created_at" IS DISTINCT FROM OLD."created_at")
EXECUTE FUNCTION "stamps_comments_on_update_8936dd91"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts","name":"stamps_deletion","function":"stamps_posts_deletion_0232f287","hash":"d48e692c","statements":2}
CREATE OR REPLACE FUNCTION "stamps_posts_deletion_0232f287"() RETURNS trigger
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  NEW."deleted_at" := CASE WHEN NEW."deleted_at" IS NULL THEN NULL WHEN current_setting('stamps.off', true) = 'on' THEN NEW."deleted_at"
    WHEN OLD."deleted_at" IS NOT NULL THEN OLD."deleted_at" ELSE now() END;
  NEW."deleted_by" := CASE WHEN NEW."deleted_at" IS NULL THEN NULL WHEN current_setting('stamps.off', true) = 'on' THEN NEW."deleted_by"
    WHEN OLD."deleted_at" IS NOT NULL THEN OLD."deleted_by" ELSE NULLIF(current_setting('stamps.actor', true), '') END;
  NEW."deleted_with_parent" := CASE WHEN NEW."deleted_at" IS NULL THEN NULL WHEN current_setting('stamps.off', true) = 'on' THEN NEW."deleted_with_parent"
    WHEN OLD."deleted_at" IS NOT NULL AND (FALSE) THEN OLD."deleted_with_parent" ELSE NULL END;
  RETURN NEW;
END
$$;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_deletion"
BEFORE UPDATE OF "deleted_at", "deleted_by", "deleted_with_parent" ON "posts" FOR EACH ROW
WHEN ((NEW."deleted_at" IS DISTINCT FROM OLD."deleted_at" OR NEW."deleted_by" IS DISTINCT FROM OLD."deleted_by" OR NEW."deleted_with_parent" IS DISTINCT FROM OLD."deleted_with_parent")
  AND current_setting('stamps.cascading', true) IS DISTINCT FROM pg_trigger_depth()::text)
EXECUTE FUNCTION "stamps_posts_deletion_0232f287"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts","name":"stamps_deletion_cascade_delete","function":"stamps_posts_deletion_cascade_delete_c9805b67","hash":"1c2de647","statements":3}
CREATE OR REPLACE FUNCTION "stamps_posts_deletion_cascade_delete_c9805b67"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp SET row_security = 'off' SET enable_seqscan = 'off' SET jit = 'off'
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
DECLARE
  stamps_outer text := current_setting('stamps.cascading', true);
  stamps_off boolean := current_setting('stamps.off', true) = 'on';
  stamps_next_0 record;
  stamps_current_0 record;
BEGIN
  -- Key types 01f1bd45
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable')
    AND (current_setting('transaction_isolation'), current_setting('default_transaction_isolation')) <> ('serializable', 'serializable') THEN
    RAISE feature_not_supported USING MESSAGE = 'posts: at this isolation level a cascade could miss new rows. Use READ COMMITTED';
  END IF;
  PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  PERFORM set_config('stamps.cascading', pg_trigger_depth()::text, true);
  SELECT ARRAY[NEW."id"] AS "id" INTO stamps_next_0;
  LOOP
    IF NOT stamps_next_0."id" IS NULL THEN
      stamps_current_0 := stamps_next_0;
      stamps_next_0."id" := NULL;
      PERFORM FROM "posts" AS stamps_parent WHERE (stamps_parent."id") IN (SELECT * FROM unnest(stamps_current_0."id")) FOR UPDATE;
      UPDATE "comments" AS stamps_child SET
        "deleted_at" = now(),
        "deleted_with_parent" = TRUE,
        "updated_at" = CASE WHEN stamps_off THEN stamps_child."updated_at" ELSE CASE WHEN stamps_child."updated_at" > now() THEN clock_timestamp() ELSE now() END END
      WHERE (stamps_child."post_id") IN (SELECT * FROM unnest(stamps_current_0."id"))
      AND stamps_child."deleted_at" IS NULL;
    END IF;
    EXIT WHEN stamps_next_0."id" IS NULL;
  END LOOP;
  PERFORM set_config('stamps.cascading', stamps_outer, true);
  RETURN NULL;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_posts_deletion_cascade_delete_c9805b67"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_deletion_cascade_delete"
AFTER UPDATE OF "deleted_at" ON "posts" FOR EACH ROW
WHEN (OLD."deleted_at" IS NULL AND NEW."deleted_at" IS NOT NULL
  AND current_setting('stamps.cascading', true) IS DISTINCT FROM pg_trigger_depth()::text)
EXECUTE FUNCTION "stamps_posts_deletion_cascade_delete_c9805b67"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts","name":"stamps_deletion_cascade_undelete","function":"stamps_posts_deletion_cascade_undelete_d069481f","hash":"dadf8eba","statements":3}
CREATE OR REPLACE FUNCTION "stamps_posts_deletion_cascade_undelete_d069481f"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp SET row_security = 'off' SET enable_seqscan = 'off' SET jit = 'off'
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
DECLARE
  stamps_outer text := current_setting('stamps.cascading', true);
  stamps_off boolean := current_setting('stamps.off', true) = 'on';
  stamps_next_0 record;
  stamps_current_0 record;
BEGIN
  -- Key types 01f1bd45
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable')
    AND (current_setting('transaction_isolation'), current_setting('default_transaction_isolation')) <> ('serializable', 'serializable') THEN
    RAISE feature_not_supported USING MESSAGE = 'posts: at this isolation level a cascade could miss new rows. Use READ COMMITTED';
  END IF;
  PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  PERFORM set_config('stamps.cascading', pg_trigger_depth()::text, true);
  SELECT ARRAY[NEW."id"] AS "id" INTO stamps_next_0;
  LOOP
    IF NOT stamps_next_0."id" IS NULL THEN
      stamps_current_0 := stamps_next_0;
      stamps_next_0."id" := NULL;
      UPDATE "comments" AS stamps_child SET
        "deleted_at" = NULL,
        "deleted_with_parent" = NULL,
        "updated_at" = CASE WHEN stamps_off THEN stamps_child."updated_at" ELSE CASE WHEN stamps_child."updated_at" > now() THEN clock_timestamp() ELSE now() END END
      WHERE (stamps_child."post_id") IN (SELECT * FROM unnest(stamps_current_0."id"))
      AND stamps_child."deleted_at" IS NOT NULL AND stamps_child."deleted_with_parent" IS TRUE;
    END IF;
    EXIT WHEN stamps_next_0."id" IS NULL;
  END LOOP;
  PERFORM set_config('stamps.cascading', stamps_outer, true);
  RETURN NULL;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_posts_deletion_cascade_undelete_d069481f"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_deletion_cascade_undelete"
AFTER UPDATE OF "deleted_at" ON "posts" FOR EACH ROW
WHEN (NEW."deleted_at" IS NULL AND OLD."deleted_at" IS NOT NULL
  AND current_setting('stamps.cascading', true) IS DISTINCT FROM pg_trigger_depth()::text)
EXECUTE FUNCTION "stamps_posts_deletion_cascade_undelete_d069481f"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts","name":"stamps_deletion_guard_parent","function":"stamps_posts_deletion_guard_parent_edd8d639","hash":"bccb6856","statements":3}
CREATE OR REPLACE FUNCTION "stamps_posts_deletion_guard_parent_edd8d639"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp SET row_security = 'off'
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  IF TG_OP = 'UPDATE' AND NOT (NEW."id") IS DISTINCT FROM (OLD."id") THEN
    RETURN NULL;
  END IF;
  IF EXISTS (SELECT 1 FROM "comments" AS stamps_child
    WHERE (NEW."id") = (stamps_child."post_id") AND stamps_child."deleted_at" IS NULL) THEN
    RAISE foreign_key_violation USING MESSAGE = 'comments: a row cannot be live under a deleted row of posts. Undelete that first';
  END IF;
  RETURN NULL;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_posts_deletion_guard_parent_edd8d639"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_deletion_guard_parent"
AFTER INSERT OR UPDATE OF "id" ON "posts" FOR EACH ROW
WHEN (NEW."deleted_at" IS NOT NULL)
EXECUTE FUNCTION "stamps_posts_deletion_guard_parent_edd8d639"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts","name":"stamps_deletion_on_delete","function":"stamps_posts_deletion_on_delete_1167b437","hash":"0768c805","statements":3}
CREATE OR REPLACE FUNCTION "stamps_posts_deletion_on_delete_1167b437"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp SET row_security = 'off'
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  IF COALESCE(current_setting('stamps.purge', true), '') <> '' AND OLD."deleted_at" IS NULL THEN
    RAISE restrict_violation USING MESSAGE = 'posts: purge() would take a live row of it through a foreign key. Move or delete that row first';
  END IF;
  IF COALESCE(current_setting('stamps.purge', true), '') = 'on' AND EXISTS (SELECT 1 FROM "bookmarks" AS stamps_child WHERE (OLD."id") = (stamps_child."post_id")) THEN
    RAISE restrict_violation USING MESSAGE = 'bookmarks: purge() would take rows of it, which has no soft delete. Pass dependents: true to let them go';
  END IF;
  RETURN OLD;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_posts_deletion_on_delete_1167b437"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_deletion_on_delete"
BEFORE DELETE ON "posts" FOR EACH ROW
WHEN (COALESCE(current_setting('stamps.purge', true), '') <> '')
EXECUTE FUNCTION "stamps_posts_deletion_on_delete_1167b437"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts","name":"stamps_history_catch_up","function":"stamps_posts_history_catch_up_79a4dce0","hash":"dd6799f3","statements":3}
CREATE OR REPLACE FUNCTION "stamps_posts_history_catch_up_79a4dce0"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp SET enable_seqscan = 'off' SET jit = 'off'
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
DECLARE
  stamps_statement text := extract(epoch FROM statement_timestamp())::text;
  stamps_newest record;
BEGIN
  IF age(OLD.xmin) <= 0 THEN
    IF TG_TABLE_SCHEMA <> 'public' THEN
      PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
    END IF;
    SELECT stamps_version.* FROM "posts_history" AS stamps_version WHERE stamps_version."id" = OLD."id"
      ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1 INTO stamps_newest;
    IF NOT (COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' AND ROW(
      CASE WHEN replace(stamps_newest.history_erased, '<id>', '') <> stamps_newest.history_erased THEN OLD."id" ELSE stamps_newest."id" END,
      CASE WHEN replace(stamps_newest.history_erased, '<author_id>', '') <> stamps_newest.history_erased THEN OLD."author_id" ELSE stamps_newest."author_id" END,
      CASE WHEN replace(stamps_newest.history_erased, '<title>', '') <> stamps_newest.history_erased THEN OLD."title" ELSE stamps_newest."title" END,
      CASE WHEN replace(stamps_newest.history_erased, '<publish_at>', '') <> stamps_newest.history_erased THEN OLD."publish_at" ELSE stamps_newest."publish_at" END,
      CASE WHEN replace(stamps_newest.history_erased, '<deleted_at>', '') <> stamps_newest.history_erased THEN OLD."deleted_at" ELSE stamps_newest."deleted_at" END
    )::record *= ROW(OLD."id", OLD."author_id", OLD."title", OLD."publish_at", OLD."deleted_at")::record) THEN
      INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
      VALUES (CASE WHEN COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' THEN 'update' ELSE 'insert' END, GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULLIF(current_setting('stamps.actor', true), ''), NULL, (SELECT pg_current_xact_id()::text::bigint),
        OLD."id", OLD."author_id", OLD."title", OLD."publish_at", OLD."created_at", OLD."updated_at", OLD."created_by", OLD."updated_by", OLD."deleted_at", OLD."deleted_by", OLD."deleted_with_parent");
      stamps_statement := set_config('stamps.recorded_717802d9', stamps_statement, true);
    END IF;
  END IF;
  RETURN CASE WHEN TG_OP = 'DELETE' THEN OLD ELSE NEW END;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_posts_history_catch_up_79a4dce0"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_history_catch_up"
BEFORE UPDATE OR DELETE ON "posts" FOR EACH ROW
WHEN (pg_trigger_depth() > 0)
EXECUTE FUNCTION "stamps_posts_history_catch_up_79a4dce0"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts","name":"stamps_history_on_delete","function":"stamps_posts_history_on_delete_2599ebd6","hash":"dbe0cbd2","statements":3}
CREATE OR REPLACE FUNCTION "stamps_posts_history_on_delete_2599ebd6"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp SET enable_seqscan = 'off' SET jit = 'off'
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
DECLARE
  stamps_statement text := extract(epoch FROM statement_timestamp())::text;
BEGIN
  IF TG_TABLE_SCHEMA <> 'public' THEN
    PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  END IF;
  IF current_setting('stamps.recorded_717802d9', true) IS DISTINCT FROM stamps_statement THEN
    INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
    SELECT 'delete', GREATEST((SELECT clock_timestamp()), (SELECT stamps_version.history_at FROM "posts_history" AS stamps_version WHERE stamps_version."id" = stamps_old."id"
      ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1)), NULLIF(current_setting('stamps.actor', true), ''), NULL, (SELECT pg_current_xact_id()::text::bigint),
      stamps_old."id", stamps_old."author_id", stamps_old."title", stamps_old."publish_at", stamps_old."created_at", stamps_old."updated_at", stamps_old."created_by", stamps_old."updated_by", stamps_old."deleted_at", stamps_old."deleted_by", stamps_old."deleted_with_parent"
    FROM stamps_old;
    IF current_setting('stamps.recorded_717802d9', true) IS DISTINCT FROM stamps_statement THEN
      IF FOUND THEN
        stamps_statement := set_config('stamps.recorded_717802d9', stamps_statement, true);
      END IF;
      RETURN NULL;
    END IF;
  END IF;
  DECLARE
    stamps_newest record;
  BEGIN
    FOR OLD IN TABLE stamps_old LOOP
      IF OLD."id" IS NOT NULL AND (OLD."id" = NEW."id") IS NOT TRUE THEN
        SELECT stamps_version.* FROM "posts_history" AS stamps_version WHERE stamps_version."id" = OLD."id"
          ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1 INTO stamps_newest;
        IF stamps_newest.history_operation IS DISTINCT FROM 'delete' AND NOT EXISTS (SELECT 1 FROM "posts" AS stamps_row WHERE stamps_row."id" = OLD."id")
          AND NOT (row_security_active('"posts"'::regclass) AND stamps_newest.history_transaction IS NOT DISTINCT FROM pg_current_xact_id()::text::bigint AND NOT (COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' AND ROW(
          CASE WHEN replace(stamps_newest.history_erased, '<id>', '') <> stamps_newest.history_erased THEN OLD."id" ELSE stamps_newest."id" END,
          CASE WHEN replace(stamps_newest.history_erased, '<author_id>', '') <> stamps_newest.history_erased THEN OLD."author_id" ELSE stamps_newest."author_id" END,
          CASE WHEN replace(stamps_newest.history_erased, '<title>', '') <> stamps_newest.history_erased THEN OLD."title" ELSE stamps_newest."title" END,
          CASE WHEN replace(stamps_newest.history_erased, '<publish_at>', '') <> stamps_newest.history_erased THEN OLD."publish_at" ELSE stamps_newest."publish_at" END,
          CASE WHEN replace(stamps_newest.history_erased, '<deleted_at>', '') <> stamps_newest.history_erased THEN OLD."deleted_at" ELSE stamps_newest."deleted_at" END
        )::record *= ROW(OLD."id", OLD."author_id", OLD."title", OLD."publish_at", OLD."deleted_at")::record)) THEN
          INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
          VALUES ('delete', GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULLIF(current_setting('stamps.actor', true), ''), NULL, (SELECT pg_current_xact_id()::text::bigint),
            OLD."id", OLD."author_id", OLD."title", OLD."publish_at", OLD."created_at", OLD."updated_at", OLD."created_by", OLD."updated_by", OLD."deleted_at", OLD."deleted_by", OLD."deleted_with_parent");
        END IF;
      END IF;
    END LOOP;
  END;
  stamps_statement := set_config('stamps.recorded_717802d9', stamps_statement, true);
  RETURN NULL;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_posts_history_on_delete_2599ebd6"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_history_on_delete"
AFTER DELETE ON "posts" REFERENCING OLD TABLE AS "stamps_old" FOR EACH STATEMENT
EXECUTE FUNCTION "stamps_posts_history_on_delete_2599ebd6"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts","name":"stamps_history_on_insert","function":"stamps_posts_history_on_insert_c674cde9","hash":"191e7313","statements":3}
CREATE OR REPLACE FUNCTION "stamps_posts_history_on_insert_c674cde9"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp SET enable_seqscan = 'off' SET jit = 'off'
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
DECLARE
  stamps_statement text := extract(epoch FROM statement_timestamp())::text;
BEGIN
  IF TG_TABLE_SCHEMA <> 'public' THEN
    PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  END IF;
  IF current_setting('stamps.recorded_717802d9', true) IS DISTINCT FROM stamps_statement THEN
    INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
    SELECT 'insert', GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULLIF(current_setting('stamps.actor', true), ''), NULL, (SELECT pg_current_xact_id()::text::bigint),
      stamps_new."id", stamps_new."author_id", stamps_new."title", stamps_new."publish_at", stamps_new."created_at", stamps_new."updated_at", stamps_new."created_by", stamps_new."updated_by", stamps_new."deleted_at", stamps_new."deleted_by", stamps_new."deleted_with_parent"
    FROM stamps_new LEFT JOIN LATERAL (SELECT stamps_version.* FROM "posts_history" AS stamps_version WHERE stamps_version."id" = stamps_new."id"
      ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1) AS stamps_newest ON true
    WHERE CASE WHEN COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' THEN set_config('stamps.recorded_717802d9', extract(epoch FROM statement_timestamp())::text, true) IS NULL ELSE true END;
    IF current_setting('stamps.recorded_717802d9', true) IS DISTINCT FROM stamps_statement THEN
      IF FOUND THEN
        stamps_statement := set_config('stamps.recorded_717802d9', stamps_statement, true);
      END IF;
      RETURN NULL;
    END IF;
  END IF;
  DECLARE
    stamps_newest record;
    stamps_live record;
    stamps_moved boolean;
    stamps_ours boolean;
  BEGIN
    FOR NEW IN TABLE stamps_new LOOP
      IF NEW."id" IS NOT NULL AND (TG_OP = 'INSERT' OR NOT ROW(OLD."id", OLD."author_id", OLD."title", OLD."publish_at", OLD."deleted_at")::record *= ROW(NEW."id", NEW."author_id", NEW."title", NEW."publish_at", NEW."deleted_at")::record) THEN
        SELECT stamps_version.* FROM "posts_history" AS stamps_version WHERE stamps_version."id" = NEW."id"
          ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1 INTO stamps_newest;
        stamps_ours := stamps_newest.history_transaction IS NOT DISTINCT FROM pg_current_xact_id()::text::bigint;
        stamps_moved := (OLD."id" = NEW."id") IS NOT TRUE AND NOT (stamps_ours AND COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' AND ROW(stamps_newest."id", stamps_newest."author_id", stamps_newest."title", stamps_newest."publish_at", stamps_newest."deleted_at")::record *= ROW(NEW."id", NEW."author_id", NEW."title", NEW."publish_at", NEW."deleted_at")::record);
        IF stamps_moved AND (SELECT count(*) FROM "posts" AS stamps_row WHERE stamps_row."id" = NEW."id") > 1 THEN
          IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
            RAISE serialization_failure USING MESSAGE = 'posts: could not serialize access due to a concurrent delete of this key. Retry the transaction';
          END IF;
          RAISE unique_violation USING MESSAGE = 'posts: history knows a row by its key, which two rows now share. Exchange keys in one statement';
        END IF;
        SELECT * INTO stamps_live FROM "posts" AS stamps_row WHERE stamps_row."id" = NEW."id";
        -- Where a policy may hide the row, this write counts if history leads up to it.
        IF NOT FOUND AND row_security_active('"posts"'::regclass)
          AND (NOT stamps_ours OR (CASE WHEN stamps_moved THEN NOT COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' ELSE ROW(stamps_newest."id", stamps_newest."author_id", stamps_newest."title", stamps_newest."publish_at", stamps_newest."deleted_at")::record *= ROW(OLD."id", OLD."author_id", OLD."title", OLD."publish_at", OLD."deleted_at")::record END)) THEN
          stamps_live := NEW;
        END IF;
        IF stamps_live."id" IS NOT NULL AND NOT (stamps_ours AND COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' AND ROW(stamps_newest."id", stamps_newest."author_id", stamps_newest."title", stamps_newest."publish_at", stamps_newest."deleted_at")::record *= ROW(stamps_live."id", stamps_live."author_id", stamps_live."title", stamps_live."publish_at", stamps_live."deleted_at")::record) THEN
          IF stamps_moved AND COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' THEN
            INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
            VALUES ('delete', GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULLIF(current_setting('stamps.actor', true), ''), stamps_newest.history_erased, (SELECT pg_current_xact_id()::text::bigint),
              stamps_newest."id", stamps_newest."author_id", stamps_newest."title", stamps_newest."publish_at", stamps_newest."created_at", stamps_newest."updated_at", stamps_newest."created_by", stamps_newest."updated_by", stamps_newest."deleted_at", stamps_newest."deleted_by", stamps_newest."deleted_with_parent");
          END IF;
          INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
          VALUES (CASE WHEN stamps_moved OR stamps_newest.history_operation = 'delete' THEN 'insert' ELSE 'update' END, GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULLIF(current_setting('stamps.actor', true), ''), NULL, (SELECT pg_current_xact_id()::text::bigint),
            stamps_live."id", stamps_live."author_id", stamps_live."title", stamps_live."publish_at", stamps_live."created_at", stamps_live."updated_at", stamps_live."created_by", stamps_live."updated_by", stamps_live."deleted_at", stamps_live."deleted_by", stamps_live."deleted_with_parent");
        END IF;
      END IF;
    END LOOP;
  END;
  stamps_statement := set_config('stamps.recorded_717802d9', stamps_statement, true);
  RETURN NULL;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_posts_history_on_insert_c674cde9"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_history_on_insert"
AFTER INSERT ON "posts" REFERENCING NEW TABLE AS "stamps_new" FOR EACH STATEMENT
EXECUTE FUNCTION "stamps_posts_history_on_insert_c674cde9"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts","name":"stamps_history_on_truncate","function":"stamps_posts_history_on_truncate_60cd6873","hash":"e9553995","statements":3}
CREATE OR REPLACE FUNCTION "stamps_posts_history_on_truncate_60cd6873"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp SET enable_seqscan = 'off' SET jit = 'off'
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    RAISE feature_not_supported USING MESSAGE = 'posts: at this isolation level history could miss rows that TRUNCATE takes. Use DELETE, or READ COMMITTED';
  END IF;
  IF TG_TABLE_SCHEMA <> 'public' THEN
    PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  END IF;
  INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
  SELECT 'delete', GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULLIF(current_setting('stamps.actor', true), ''), NULL, (SELECT pg_current_xact_id()::text::bigint),
    stamps_live."id", stamps_live."author_id", stamps_live."title", stamps_live."publish_at", stamps_live."created_at", stamps_live."updated_at", stamps_live."created_by", stamps_live."updated_by", stamps_live."deleted_at", stamps_live."deleted_by", stamps_live."deleted_with_parent"
  FROM "posts" AS stamps_live LEFT JOIN "posts_history" AS stamps_newest ON stamps_newest.history_id = (SELECT stamps_version.history_id FROM "posts_history" AS stamps_version WHERE stamps_version."id" = stamps_live."id"
    ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1);
  IF row_security_active('"posts"'::regclass) THEN
    INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
    SELECT 'delete', GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULLIF(current_setting('stamps.actor', true), ''), stamps_newest.history_erased, (SELECT pg_current_xact_id()::text::bigint),
      stamps_newest."id", stamps_newest."author_id", stamps_newest."title", stamps_newest."publish_at", stamps_newest."created_at", stamps_newest."updated_at", stamps_newest."created_by", stamps_newest."updated_by", stamps_newest."deleted_at", stamps_newest."deleted_by", stamps_newest."deleted_with_parent"
    FROM "posts_history" AS stamps_newest WHERE COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' AND NOT EXISTS (SELECT 1 FROM "posts" AS stamps_row WHERE stamps_row."id" = stamps_newest."id")
    AND stamps_newest.history_id = (SELECT stamps_version.history_id FROM "posts_history" AS stamps_version WHERE stamps_version."id" = stamps_newest."id"
      ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1);
  END IF;
  RETURN NULL;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_posts_history_on_truncate_60cd6873"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_history_on_truncate"
BEFORE TRUNCATE ON "posts" FOR EACH STATEMENT
EXECUTE FUNCTION "stamps_posts_history_on_truncate_60cd6873"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts","name":"stamps_history_on_update","function":"stamps_posts_history_on_update_09726e5c","hash":"645b529b","statements":3}
CREATE OR REPLACE FUNCTION "stamps_posts_history_on_update_09726e5c"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp SET enable_seqscan = 'off' SET jit = 'off'
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
DECLARE
  stamps_statement text := extract(epoch FROM statement_timestamp())::text;
BEGIN
  IF TG_TABLE_SCHEMA <> 'public' THEN
    PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  END IF;
  IF current_setting('stamps.recorded_717802d9', true) IS DISTINCT FROM stamps_statement THEN
    INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
    SELECT 'update', GREATEST((SELECT clock_timestamp()), (SELECT stamps_version.history_at FROM "posts_history" AS stamps_version WHERE stamps_version."id" = stamps_new."id"
      ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1)), NULLIF(current_setting('stamps.actor', true), ''), NULL, (SELECT pg_current_xact_id()::text::bigint),
      stamps_new."id", stamps_new."author_id", stamps_new."title", stamps_new."publish_at", stamps_new."created_at", stamps_new."updated_at", stamps_new."created_by", stamps_new."updated_by", stamps_new."deleted_at", stamps_new."deleted_by", stamps_new."deleted_with_parent"
    FROM stamps_old, stamps_new WHERE NOT EXISTS (SELECT FROM stamps_new OFFSET 1)
    AND NOT EXISTS (SELECT FROM stamps_old OFFSET 1) AND CASE WHEN stamps_old."id" = stamps_new."id"
      THEN NOT ROW(stamps_old."id", stamps_old."author_id", stamps_old."title", stamps_old."publish_at", stamps_old."deleted_at")::record *= ROW(stamps_new."id", stamps_new."author_id", stamps_new."title", stamps_new."publish_at", stamps_new."deleted_at")::record
      ELSE set_config('stamps.recorded_717802d9', extract(epoch FROM statement_timestamp())::text, true) IS NULL END;
    IF NOT FOUND THEN
      INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
      SELECT 'update', GREATEST((SELECT clock_timestamp()), CASE WHEN (SELECT history_at FROM "posts_history" ORDER BY history_id DESC LIMIT 1) > (SELECT clock_timestamp())
        THEN (SELECT stamps_version.history_at FROM "posts_history" AS stamps_version WHERE stamps_version."id" = stamps_new."id"
        ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1) END), NULLIF(current_setting('stamps.actor', true), ''), NULL, (SELECT pg_current_xact_id()::text::bigint),
        stamps_new."id", stamps_new."author_id", stamps_new."title", stamps_new."publish_at", stamps_new."created_at", stamps_new."updated_at", stamps_new."created_by", stamps_new."updated_by", stamps_new."deleted_at", stamps_new."deleted_by", stamps_new."deleted_with_parent"
      FROM (SELECT row_number() OVER () AS stamps_place, * FROM stamps_old) AS stamps_old
      FULL JOIN (SELECT row_number() OVER () AS stamps_place, * FROM stamps_new) AS stamps_new USING (stamps_place)
      WHERE CASE WHEN stamps_old."id" = stamps_new."id"
        THEN NOT ROW(stamps_old."id", stamps_old."author_id", stamps_old."title", stamps_old."publish_at", stamps_old."deleted_at")::record *= ROW(stamps_new."id", stamps_new."author_id", stamps_new."title", stamps_new."publish_at", stamps_new."deleted_at")::record
        ELSE set_config('stamps.recorded_717802d9', extract(epoch FROM statement_timestamp())::text, true) IS NULL END;
    END IF;
    IF current_setting('stamps.recorded_717802d9', true) IS DISTINCT FROM stamps_statement THEN
      IF FOUND THEN
        stamps_statement := set_config('stamps.recorded_717802d9', stamps_statement, true);
      END IF;
      RETURN NULL;
    END IF;
  END IF;
  DECLARE
    stamps_newest record;
    stamps_live record;
    stamps_moved boolean;
    stamps_ours boolean;
    stamps_olds refcursor;
  BEGIN
    OPEN stamps_olds FOR TABLE stamps_old;
    FOR NEW IN TABLE stamps_new LOOP
      FETCH stamps_olds INTO OLD;
      IF OLD."id" IS NOT NULL AND (OLD."id" = NEW."id") IS NOT TRUE THEN
        SELECT stamps_version.* FROM "posts_history" AS stamps_version WHERE stamps_version."id" = OLD."id"
          ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1 INTO stamps_newest;
        IF stamps_newest.history_operation IS DISTINCT FROM 'delete' AND NOT EXISTS (SELECT 1 FROM "posts" AS stamps_row WHERE stamps_row."id" = OLD."id")
          AND NOT (row_security_active('"posts"'::regclass) AND stamps_newest.history_transaction IS NOT DISTINCT FROM pg_current_xact_id()::text::bigint AND NOT (COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' AND ROW(
          CASE WHEN replace(stamps_newest.history_erased, '<id>', '') <> stamps_newest.history_erased THEN OLD."id" ELSE stamps_newest."id" END,
          CASE WHEN replace(stamps_newest.history_erased, '<author_id>', '') <> stamps_newest.history_erased THEN OLD."author_id" ELSE stamps_newest."author_id" END,
          CASE WHEN replace(stamps_newest.history_erased, '<title>', '') <> stamps_newest.history_erased THEN OLD."title" ELSE stamps_newest."title" END,
          CASE WHEN replace(stamps_newest.history_erased, '<publish_at>', '') <> stamps_newest.history_erased THEN OLD."publish_at" ELSE stamps_newest."publish_at" END,
          CASE WHEN replace(stamps_newest.history_erased, '<deleted_at>', '') <> stamps_newest.history_erased THEN OLD."deleted_at" ELSE stamps_newest."deleted_at" END
        )::record *= ROW(OLD."id", OLD."author_id", OLD."title", OLD."publish_at", OLD."deleted_at")::record)) THEN
          INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
          VALUES ('delete', GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULLIF(current_setting('stamps.actor', true), ''), NULL, (SELECT pg_current_xact_id()::text::bigint),
            OLD."id", OLD."author_id", OLD."title", OLD."publish_at", OLD."created_at", OLD."updated_at", OLD."created_by", OLD."updated_by", OLD."deleted_at", OLD."deleted_by", OLD."deleted_with_parent");
        END IF;
      END IF;
      IF NEW."id" IS NOT NULL AND (TG_OP = 'INSERT' OR NOT ROW(OLD."id", OLD."author_id", OLD."title", OLD."publish_at", OLD."deleted_at")::record *= ROW(NEW."id", NEW."author_id", NEW."title", NEW."publish_at", NEW."deleted_at")::record) THEN
        SELECT stamps_version.* FROM "posts_history" AS stamps_version WHERE stamps_version."id" = NEW."id"
          ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1 INTO stamps_newest;
        stamps_ours := stamps_newest.history_transaction IS NOT DISTINCT FROM pg_current_xact_id()::text::bigint;
        stamps_moved := (OLD."id" = NEW."id") IS NOT TRUE AND NOT (stamps_ours AND COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' AND ROW(stamps_newest."id", stamps_newest."author_id", stamps_newest."title", stamps_newest."publish_at", stamps_newest."deleted_at")::record *= ROW(NEW."id", NEW."author_id", NEW."title", NEW."publish_at", NEW."deleted_at")::record);
        IF stamps_moved AND (SELECT count(*) FROM "posts" AS stamps_row WHERE stamps_row."id" = NEW."id") > 1 THEN
          IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
            RAISE serialization_failure USING MESSAGE = 'posts: could not serialize access due to a concurrent delete of this key. Retry the transaction';
          END IF;
          RAISE unique_violation USING MESSAGE = 'posts: history knows a row by its key, which two rows now share. Exchange keys in one statement';
        END IF;
        SELECT * INTO stamps_live FROM "posts" AS stamps_row WHERE stamps_row."id" = NEW."id";
        -- Where a policy may hide the row, this write counts if history leads up to it.
        IF NOT FOUND AND row_security_active('"posts"'::regclass)
          AND (NOT stamps_ours OR (CASE WHEN stamps_moved THEN NOT COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' ELSE ROW(stamps_newest."id", stamps_newest."author_id", stamps_newest."title", stamps_newest."publish_at", stamps_newest."deleted_at")::record *= ROW(OLD."id", OLD."author_id", OLD."title", OLD."publish_at", OLD."deleted_at")::record END)) THEN
          stamps_live := NEW;
        END IF;
        IF stamps_live."id" IS NOT NULL AND NOT (stamps_ours AND COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' AND ROW(stamps_newest."id", stamps_newest."author_id", stamps_newest."title", stamps_newest."publish_at", stamps_newest."deleted_at")::record *= ROW(stamps_live."id", stamps_live."author_id", stamps_live."title", stamps_live."publish_at", stamps_live."deleted_at")::record) THEN
          IF stamps_moved AND COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' THEN
            INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
            VALUES ('delete', GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULLIF(current_setting('stamps.actor', true), ''), stamps_newest.history_erased, (SELECT pg_current_xact_id()::text::bigint),
              stamps_newest."id", stamps_newest."author_id", stamps_newest."title", stamps_newest."publish_at", stamps_newest."created_at", stamps_newest."updated_at", stamps_newest."created_by", stamps_newest."updated_by", stamps_newest."deleted_at", stamps_newest."deleted_by", stamps_newest."deleted_with_parent");
          END IF;
          INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
          VALUES (CASE WHEN stamps_moved OR stamps_newest.history_operation = 'delete' THEN 'insert' ELSE 'update' END, GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULLIF(current_setting('stamps.actor', true), ''), NULL, (SELECT pg_current_xact_id()::text::bigint),
            stamps_live."id", stamps_live."author_id", stamps_live."title", stamps_live."publish_at", stamps_live."created_at", stamps_live."updated_at", stamps_live."created_by", stamps_live."updated_by", stamps_live."deleted_at", stamps_live."deleted_by", stamps_live."deleted_with_parent");
        END IF;
      END IF;
    END LOOP;
    -- A trigger can keep a row from the partition that it was moving to.
    NEW := NULL;
    LOOP
      FETCH stamps_olds INTO OLD;
      EXIT WHEN NOT FOUND;
      IF OLD."id" IS NOT NULL AND (OLD."id" = NEW."id") IS NOT TRUE THEN
        SELECT stamps_version.* FROM "posts_history" AS stamps_version WHERE stamps_version."id" = OLD."id"
          ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1 INTO stamps_newest;
        IF stamps_newest.history_operation IS DISTINCT FROM 'delete' AND NOT EXISTS (SELECT 1 FROM "posts" AS stamps_row WHERE stamps_row."id" = OLD."id")
          AND NOT (row_security_active('"posts"'::regclass) AND stamps_newest.history_transaction IS NOT DISTINCT FROM pg_current_xact_id()::text::bigint AND NOT (COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' AND ROW(
          CASE WHEN replace(stamps_newest.history_erased, '<id>', '') <> stamps_newest.history_erased THEN OLD."id" ELSE stamps_newest."id" END,
          CASE WHEN replace(stamps_newest.history_erased, '<author_id>', '') <> stamps_newest.history_erased THEN OLD."author_id" ELSE stamps_newest."author_id" END,
          CASE WHEN replace(stamps_newest.history_erased, '<title>', '') <> stamps_newest.history_erased THEN OLD."title" ELSE stamps_newest."title" END,
          CASE WHEN replace(stamps_newest.history_erased, '<publish_at>', '') <> stamps_newest.history_erased THEN OLD."publish_at" ELSE stamps_newest."publish_at" END,
          CASE WHEN replace(stamps_newest.history_erased, '<deleted_at>', '') <> stamps_newest.history_erased THEN OLD."deleted_at" ELSE stamps_newest."deleted_at" END
        )::record *= ROW(OLD."id", OLD."author_id", OLD."title", OLD."publish_at", OLD."deleted_at")::record)) THEN
          INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
          VALUES ('delete', GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULLIF(current_setting('stamps.actor', true), ''), NULL, (SELECT pg_current_xact_id()::text::bigint),
            OLD."id", OLD."author_id", OLD."title", OLD."publish_at", OLD."created_at", OLD."updated_at", OLD."created_by", OLD."updated_by", OLD."deleted_at", OLD."deleted_by", OLD."deleted_with_parent");
        END IF;
      END IF;
    END LOOP;
    CLOSE stamps_olds;
  END;
  stamps_statement := set_config('stamps.recorded_717802d9', stamps_statement, true);
  RETURN NULL;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_posts_history_on_update_09726e5c"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_history_on_update"
AFTER UPDATE ON "posts" REFERENCING OLD TABLE AS "stamps_old" NEW TABLE AS "stamps_new" FOR EACH STATEMENT
EXECUTE FUNCTION "stamps_posts_history_on_update_09726e5c"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts","name":"stamps_on_insert","function":"stamps_posts_on_insert_4cb38d1a","hash":"151f231e","statements":2}
CREATE OR REPLACE FUNCTION "stamps_posts_on_insert_4cb38d1a"() RETURNS trigger
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  IF current_setting('stamps.off', true) = 'on' THEN
    RETURN NEW;
  END IF;
  IF NEW."updated_by" IS NULL OR pg_partition_root(TG_RELID) IS NULL THEN
    NEW."created_by" := COALESCE(NEW."created_by", NULLIF(current_setting('stamps.actor', true), ''));
    NEW."updated_by" := COALESCE(NEW."updated_by", NULLIF(current_setting('stamps.actor', true), ''));
  END IF;
  RETURN NEW;
END
$$;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_on_insert"
BEFORE INSERT ON "posts" FOR EACH ROW
EXECUTE FUNCTION "stamps_posts_on_insert_4cb38d1a"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts","name":"stamps_on_update","function":"stamps_posts_on_update_db70304c","hash":"974fe4b2","statements":2}
CREATE OR REPLACE FUNCTION "stamps_posts_on_update_db70304c"() RETURNS trigger
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  IF current_setting('stamps.off', true) = 'on' THEN
    RETURN NEW;
  END IF;
  NEW."created_at" := OLD."created_at";
  NEW."created_by" := OLD."created_by";
  NEW."updated_at" := CASE WHEN OLD."updated_at" > now() THEN clock_timestamp() ELSE now() END;
  NEW."updated_by" := NULLIF(current_setting('stamps.actor', true), '');
  RETURN NEW;
END
$$;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_on_update"
BEFORE UPDATE ON "posts" FOR EACH ROW
EXECUTE FUNCTION "stamps_posts_on_update_db70304c"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts_history","name":"stamps_removal_on_delete","function":"stamps_posts_history_removal_on_delete_2059efd0","hash":"7b2e07ad","statements":3}
CREATE OR REPLACE FUNCTION "stamps_posts_history_removal_on_delete_2059efd0"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  UPDATE "stamps_histories" SET removals = removals + 1,
    removed_id = GREATEST(removed_id, (SELECT max(history_id) FROM stamps_old)),
    removed_transactions = ARRAY(SELECT id FROM (
      SELECT unnest(removed_transactions) UNION SELECT history_transaction FROM stamps_old) AS removed (id)
      WHERE id <= GREATEST(pg_snapshot_xmax(pg_current_snapshot()), pg_current_xact_id())::text::bigint
      ORDER BY id DESC LIMIT 100)
  WHERE history = 'posts_history' AND EXISTS (SELECT FROM stamps_old);
  RETURN NULL;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_posts_history_removal_on_delete_2059efd0"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_removal_on_delete"
AFTER DELETE ON "posts_history" REFERENCING OLD TABLE AS "stamps_old" FOR EACH STATEMENT
EXECUTE FUNCTION "stamps_posts_history_removal_on_delete_2059efd0"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"trigger","table":"posts_history","name":"stamps_removal_on_truncate","function":"stamps_posts_history_removal_on_truncate_3f91e5be","hash":"ccbd99b3","statements":3}
CREATE OR REPLACE FUNCTION "stamps_posts_history_removal_on_truncate_3f91e5be"() RETURNS trigger
SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', TG_TABLE_SCHEMA), true);
  UPDATE "stamps_histories" SET removals = removals + 1, pruned_before = clock_timestamp(),
    removed_id = GREATEST(removed_id, (SELECT max(history_id) FROM (SELECT history_id, history_transaction FROM "posts_history" UNION ALL SELECT 0, pg_current_xact_id()::text::bigint) AS taken)),
    removed_transactions = ARRAY(SELECT id FROM (
      SELECT unnest(removed_transactions) UNION SELECT history_transaction FROM (SELECT history_id, history_transaction FROM "posts_history" UNION ALL SELECT 0, pg_current_xact_id()::text::bigint) AS taken) AS removed (id)
      WHERE id <= GREATEST(pg_snapshot_xmax(pg_current_snapshot()), pg_current_xact_id())::text::bigint
      ORDER BY id DESC LIMIT 100)
  WHERE history = 'posts_history' AND EXISTS (SELECT FROM (SELECT history_id, history_transaction FROM "posts_history" UNION ALL SELECT 0, pg_current_xact_id()::text::bigint) AS taken);
  RETURN NULL;
END
$$;--> statement-breakpoint
REVOKE EXECUTE ON FUNCTION "stamps_posts_history_removal_on_truncate_3f91e5be"() FROM PUBLIC;--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_removal_on_truncate"
BEFORE TRUNCATE ON "posts_history" FOR EACH STATEMENT
EXECUTE FUNCTION "stamps_posts_history_removal_on_truncate_3f91e5be"();--> statement-breakpoint

-- drizzle-stamps v2 create {"kind":"history","table":"posts","name":"posts_history","key":["id"],"hash":"7731a373","statements":2}
DO $body1$
BEGIN
  IF NOT EXISTS (SELECT FROM pg_tables WHERE (schemaname, tablename) = (current_schema(), 'stamps_histories')) THEN
    CREATE TABLE "stamps_histories" (history text, began_at timestamptz, pruned_before timestamptz,
      removals bigint NOT NULL DEFAULT 0, removed_id bigint, removed_transactions bigint[]);
    ALTER TABLE "stamps_histories" REPLICA IDENTITY FULL;
    CREATE OR REPLACE FUNCTION "stamps_histories_guard"() RETURNS trigger SET search_path = pg_catalog, pg_temp
    LANGUAGE plpgsql AS $$
    BEGIN
      IF EXISTS (SELECT FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
        WHERE nspname = TG_TABLE_SCHEMA AND relname IN (OLD.history, NEW.history) AND NOT pg_has_role(relowner, 'USAGE')
        AND (NOT has_table_privilege(pg_class.oid, 'DELETE') OR row_security_active(pg_class.oid)))
        OR TG_OP <> 'DELETE' AND to_regclass(format('%I.%I', TG_TABLE_SCHEMA, NEW.history)) IS NULL THEN
        RAISE insufficient_privilege USING MESSAGE = format('this role may not delete from %s. Grant it DELETE', COALESCE(NEW.history, OLD.history));
      END IF;
      RETURN CASE WHEN TG_OP = 'DELETE' THEN OLD ELSE NEW END;
    END
    $$;
    CREATE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE ON "stamps_histories" FOR EACH ROW EXECUTE FUNCTION "stamps_histories_guard"();
    GRANT SELECT, INSERT, UPDATE, DELETE ON "stamps_histories" TO PUBLIC;
  END IF;
END
$body1$;--> statement-breakpoint
DO $$
DECLARE
  stamps_forced boolean := (SELECT relforcerowsecurity FROM pg_class WHERE oid = '"posts"'::regclass);
  stamps_saved text[] := ARRAY[current_setting('enable_seqscan'), current_setting('jit')];
BEGIN
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') AND (SELECT age(xmin) > 0 FROM pg_attribute WHERE attrelid = '"posts"'::regclass AND attnum = -1) THEN
    RAISE feature_not_supported USING MESSAGE = 'posts: at this isolation level history could miss new rows. Migrate under READ COMMITTED';
  END IF;
  LOCK TABLE "posts" IN SHARE ROW EXCLUSIVE MODE;
  IF (SELECT relrowsecurity FROM pg_class WHERE oid = '"posts"'::regclass) AND NOT (SELECT relrowsecurity FROM pg_class WHERE oid = '"posts_history"'::regclass) THEN
    ALTER TABLE "posts_history" ENABLE ROW LEVEL SECURITY;
  END IF;
  IF (SELECT relrowsecurity FROM pg_class WHERE oid = '"posts"'::regclass)
    AND (SELECT pg_has_role(relowner, 'USAGE') AND NOT relrowsecurity FROM pg_class WHERE oid = '"stamps_histories"'::regclass) THEN
    ALTER TABLE "stamps_histories" ENABLE ROW LEVEL SECURITY;
    DROP POLICY IF EXISTS guarded_by_trigger ON "stamps_histories";
    CREATE POLICY guarded_by_trigger ON "stamps_histories" USING (true);
  END IF;
  IF stamps_forced THEN
    ALTER TABLE "posts" NO FORCE ROW LEVEL SECURITY;
  END IF;
  PERFORM set_config(name, 'off', true) FROM unnest(ARRAY['enable_seqscan', 'jit'], stamps_saved) AS listed (name, saved);
  INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
  SELECT 'delete', GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULL, stamps_newest.history_erased, (SELECT pg_current_xact_id()::text::bigint),
    stamps_newest."id", stamps_newest."author_id", stamps_newest."title", stamps_newest."publish_at", stamps_newest."created_at", stamps_newest."updated_at", stamps_newest."created_by", stamps_newest."updated_by", stamps_newest."deleted_at", stamps_newest."deleted_by", stamps_newest."deleted_with_parent"
  FROM "posts_history" AS stamps_newest WHERE COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' AND NOT EXISTS (SELECT 1 FROM "posts" AS stamps_row WHERE stamps_row."id" = stamps_newest."id")
  AND stamps_newest.history_id = (SELECT stamps_version.history_id FROM "posts_history" AS stamps_version WHERE stamps_version."id" = stamps_newest."id"
    ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1);
  INSERT INTO "posts_history" (history_operation, history_at, history_by, history_erased, history_transaction, "id", "author_id", "title", "publish_at", "created_at", "updated_at", "created_by", "updated_by", "deleted_at", "deleted_by", "deleted_with_parent")
  SELECT 'baseline', GREATEST((SELECT clock_timestamp()), stamps_newest.history_at), NULL, NULL, (SELECT pg_current_xact_id()::text::bigint),
    stamps_live."id", stamps_live."author_id", stamps_live."title", stamps_live."publish_at", stamps_live."created_at", stamps_live."updated_at", stamps_live."created_by", stamps_live."updated_by", stamps_live."deleted_at", stamps_live."deleted_by", stamps_live."deleted_with_parent"
  FROM "posts" AS stamps_live LEFT JOIN "posts_history" AS stamps_newest ON stamps_newest.history_id = (SELECT stamps_version.history_id FROM "posts_history" AS stamps_version WHERE stamps_version."id" = stamps_live."id"
    ORDER BY stamps_version.history_id DESC NULLS LAST LIMIT 1)
  WHERE NOT (COALESCE(stamps_newest.history_operation, 'delete') <> 'delete' AND ROW(
    CASE WHEN replace(stamps_newest.history_erased, '<id>', '') <> stamps_newest.history_erased THEN stamps_live."id" ELSE stamps_newest."id" END,
    CASE WHEN replace(stamps_newest.history_erased, '<author_id>', '') <> stamps_newest.history_erased THEN stamps_live."author_id" ELSE stamps_newest."author_id" END,
    CASE WHEN replace(stamps_newest.history_erased, '<title>', '') <> stamps_newest.history_erased THEN stamps_live."title" ELSE stamps_newest."title" END,
    CASE WHEN replace(stamps_newest.history_erased, '<publish_at>', '') <> stamps_newest.history_erased THEN stamps_live."publish_at" ELSE stamps_newest."publish_at" END,
    CASE WHEN replace(stamps_newest.history_erased, '<created_at>', '') <> stamps_newest.history_erased THEN stamps_live."created_at" ELSE stamps_newest."created_at" END,
    CASE WHEN replace(stamps_newest.history_erased, '<updated_at>', '') <> stamps_newest.history_erased THEN stamps_live."updated_at" ELSE stamps_newest."updated_at" END,
    CASE WHEN replace(stamps_newest.history_erased, '<created_by>', '') <> stamps_newest.history_erased THEN stamps_live."created_by" ELSE stamps_newest."created_by" END,
    CASE WHEN replace(stamps_newest.history_erased, '<updated_by>', '') <> stamps_newest.history_erased THEN stamps_live."updated_by" ELSE stamps_newest."updated_by" END,
    CASE WHEN replace(stamps_newest.history_erased, '<deleted_at>', '') <> stamps_newest.history_erased THEN stamps_live."deleted_at" ELSE stamps_newest."deleted_at" END,
    CASE WHEN replace(stamps_newest.history_erased, '<deleted_by>', '') <> stamps_newest.history_erased THEN stamps_live."deleted_by" ELSE stamps_newest."deleted_by" END,
    CASE WHEN replace(stamps_newest.history_erased, '<deleted_with_parent>', '') <> stamps_newest.history_erased THEN stamps_live."deleted_with_parent" ELSE stamps_newest."deleted_with_parent" END
  )::record *= ROW(stamps_live."id", stamps_live."author_id", stamps_live."title", stamps_live."publish_at", stamps_live."created_at", stamps_live."updated_at", stamps_live."created_by", stamps_live."updated_by", stamps_live."deleted_at", stamps_live."deleted_by", stamps_live."deleted_with_parent")::record);
  INSERT INTO "stamps_histories" (history, began_at) SELECT 'posts_history', COALESCE(
    (SELECT CASE WHEN min(history_at) = max(history_at) AND count(*) = max(history_id) THEN max(history_at) END FROM "posts_history" AS stamps_version),
    (SELECT clock_timestamp()))
  FROM (SELECT 1) AS one WHERE NOT EXISTS (SELECT 1 FROM "stamps_histories" AS stamps_note WHERE history = 'posts_history');
  PERFORM set_config(name, saved, true) FROM unnest(ARRAY['enable_seqscan', 'jit'], stamps_saved) AS listed (name, saved);
  IF stamps_forced THEN
    ALTER TABLE "posts" FORCE ROW LEVEL SECURITY;
  END IF;
END
$$;