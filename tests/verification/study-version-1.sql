PRAGMA application_id = 1448235085;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE optima (
    instance_key TEXT PRIMARY KEY,
    instance TEXT NOT NULL,
    time_limit REAL NOT NULL,
    memory_limit REAL NOT NULL,
    status TEXT NOT NULL,
    cost REAL,
    lower_bound REAL,
    seconds REAL NOT NULL,
    routes TEXT NOT NULL,
    problems TEXT NOT NULL
);
INSERT INTO "optima" VALUES('f06db5dd341b41ab4014aefc42b569437028dba422d629cedb9cb40ceaa4f4e4','line',60.0,4.0,'optimal',64.0,64.0,0.25,'[[1], [2], [3, 4]]','[]');
CREATE TABLE runs (
    instance_key TEXT NOT NULL,
    heuristic_key TEXT NOT NULL,
    seed INTEGER NOT NULL,
    time_limit REAL NOT NULL,
    heuristic TEXT NOT NULL,
    routes TEXT NOT NULL,
    failure TEXT,
    notes TEXT NOT NULL,
    seconds REAL NOT NULL,
    time_bound INTEGER NOT NULL,
    PRIMARY KEY (instance_key, heuristic_key, seed, time_limit)
);
INSERT INTO "runs" VALUES('f06db5dd341b41ab4014aefc42b569437028dba422d629cedb9cb40ceaa4f4e4','mine',0,60.0,'mine','[[1, 3], [2, 4]]',NULL,'[]',0.5,0);
COMMIT;
