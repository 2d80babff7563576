-- A store of format 3, which every later version must open.
BEGIN TRANSACTION;
CREATE TABLE cells (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, settings TEXT NOT NULL);
INSERT INTO "cells" VALUES(1,'{"evaluations": 60, "items": 5}','{"solver": "expknap", "instance_type": "subset", "optimizer": "genetic", "evaluations": 60, "time_limit": null, "items": 5, "max_weight": 10000, "max_profit": 10000, "difference": 5, "capacity": 0.5, "population": 50, "tournament_size": 8, "win_probability": 0.9, "crossover_rate": 1.0, "mutation_rate": 0.1, "mutation_repeat": 0.5, "mutation_scale": 0.3333333333333333, "elite_fraction": 0.2, "method": "auto", "max_work": 500000000, "max_memory": 256, "check": false}');
CREATE TABLE runs (
        cell INTEGER NOT NULL REFERENCES cells, base_seed INTEGER NOT NULL,
        number INTEGER NOT NULL, seed INTEGER NOT NULL, fitness INTEGER NOT NULL,
        exact INTEGER NOT NULL, unit TEXT NOT NULL, evaluations INTEGER NOT NULL,
        lower_bounds INTEGER NOT NULL, seconds REAL NOT NULL, stopped TEXT,
        capacity INTEGER NOT NULL, weights TEXT NOT NULL, profits TEXT NOT NULL,
        history TEXT NOT NULL, finding TEXT NOT NULL, extras TEXT NOT NULL DEFAULT '{}', UNIQUE (cell, base_seed, number)
    );
INSERT INTO "runs" VALUES(1,0,0,267535942354411,22,1,'operations',60,0,5.542279,NULL,10393,'[6923, 2482, 2730, 1246, 7406]','[6923, 2482, 2730, 1246, 7406]','[[1, 20], [3, 21], [50, 22]]','null','{"version": "0.3.0"}');
CREATE TABLE upgrade(last_written);
INSERT INTO "upgrade" VALUES(0.0);
COMMIT;
PRAGMA application_id = 1263419728;
PRAGMA user_version = 3;
