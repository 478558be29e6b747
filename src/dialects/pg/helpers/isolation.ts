/** True in a transaction that does not see what others commit meanwhile. */
export const FIXED_SNAPSHOT = "current_setting('transaction_isolation') IN ('repeatable read', 'serializable')";
