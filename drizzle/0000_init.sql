CREATE TABLE "bookmarks" (
	"user_id" uuid NOT NULL,
	"post_id" uuid NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "bookmarks_user_id_post_id_pk" PRIMARY KEY("user_id","post_id")
);
--> statement-breakpoint
CREATE TABLE "posts" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"author_id" uuid NOT NULL,
	"title" text NOT NULL,
	"publish_at" timestamp with time zone,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "users" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"email" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "users_email_unique" UNIQUE("email")
);
--> statement-breakpoint
ALTER TABLE "bookmarks" ADD CONSTRAINT "bookmarks_user_id_users_id_fk" FOREIGN KEY ("user_id") REFERENCES "public"."users"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "bookmarks" ADD CONSTRAINT "bookmarks_post_id_posts_id_fk" FOREIGN KEY ("post_id") REFERENCES "public"."posts"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "posts" ADD CONSTRAINT "posts_author_id_users_id_fk" FOREIGN KEY ("author_id") REFERENCES "public"."users"("id") ON DELETE cascade ON UPDATE no action;
--> statement-breakpoint

-- drizzle-stamps v1 create {"kind":"trigger","table":"bookmarks","name":"stamps_on_update","function":"stamps_bookmarks_on_update_75f26425","hash":"719bb6ca"}
CREATE OR REPLACE FUNCTION "stamps_bookmarks_on_update_75f26425"() RETURNS trigger
LANGUAGE plpgsql AS $$
-- Managed by drizzle-stamps. Change the schema, not this code.
BEGIN
  IF current_setting('stamps.off', true) = 'on' THEN
    RETURN NEW;
  END IF;
  NEW."created_at" := OLD."created_at";
  RETURN NEW;
END
$$;
--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_on_update"
BEFORE UPDATE ON "bookmarks" FOR EACH ROW
WHEN (NEW."created_at" IS DISTINCT FROM OLD."created_at")
EXECUTE FUNCTION "stamps_bookmarks_on_update_75f26425"();
--> statement-breakpoint

-- drizzle-stamps v1 create {"kind":"trigger","table":"posts","name":"stamps_on_update","function":"stamps_posts_on_update_db70304c","hash":"45cd75fd"}
CREATE OR REPLACE FUNCTION "stamps_posts_on_update_db70304c"() RETURNS trigger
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
$$;
--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_on_update"
BEFORE UPDATE ON "posts" FOR EACH ROW
WHEN (NEW."updated_at" IS DISTINCT FROM now() OR OLD."updated_at" > NEW."updated_at"
  OR NEW."created_at" IS DISTINCT FROM OLD."created_at")
EXECUTE FUNCTION "stamps_posts_on_update_db70304c"();
--> statement-breakpoint

-- drizzle-stamps v1 create {"kind":"trigger","table":"users","name":"stamps_on_update","function":"stamps_users_on_update_b915cf90","hash":"a0551d2e"}
CREATE OR REPLACE FUNCTION "stamps_users_on_update_b915cf90"() RETURNS trigger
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
$$;
--> statement-breakpoint
CREATE OR REPLACE TRIGGER "stamps_on_update"
BEFORE UPDATE ON "users" FOR EACH ROW
WHEN (NEW."updated_at" IS DISTINCT FROM now() OR OLD."updated_at" > NEW."updated_at"
  OR NEW."created_at" IS DISTINCT FROM OLD."created_at")
EXECUTE FUNCTION "stamps_users_on_update_b915cf90"();
-- drizzle-stamps end
