-- The quality of the data, currencies, and revisions.
SELECT 1;
