"""Against a real PostGIS: nothing is lost or leaked, and no site comes from half-read rules."""

from pathlib import Path
from urllib.parse import quote

import pytest
import shapely
from pytest import approx
from qgis import processing
from qgis.core import QgsVectorLayer
from running import Log, appending, being_edited, layer, locate, points, refusal, run, scene_a

pytestmark = pytest.mark.postgis
UTM = "EPSG:32633"
TOWN = """
DROP SCHEMA IF EXISTS town CASCADE; CREATE SCHEMA town; GRANT USAGE ON SCHEMA town TO clerk;
CREATE TABLE town.homes (
    id integer PRIMARY KEY, name varchar(9) NOT NULL CHECK (name <> ''), rate numeric(5, 2),
    tags jsonb, geom geometry(Point, 32633));
CREATE INDEX by_name ON town.homes (name); GRANT SELECT ON town.homes TO clerk;
INSERT INTO town.homes SELECT k, 'h''' || k, k / 4.0, '{"a": [1]}',
    ST_SetSRID(ST_Point(500000 + 100 * k, 5500000), 32633) FROM generate_series(1, 5) k;
CREATE TABLE town.pairs AS SELECT id, ST_Collect(geom, ST_Translate(geom, 0, 9))
    ::geometry(MultiPoint, 32633) AS geom FROM town.homes;
ALTER TABLE town.pairs ADD PRIMARY KEY (id);
CREATE TABLE town.crowd AS SELECT id, ST_SetSRID(ST_Point(500000 + id % 100, 5500000 + id / 100),
    32633)::geometry(Point, 32633) AS geom FROM generate_series(1, 30000) id;
ALTER TABLE town.crowd ADD PRIMARY KEY (id);
"""


@pytest.fixture
def db(cluster):
    cluster.sql(TOWN)
    return cluster


def at(db, table, **how):
    return f"postgres://{db.uri(table, **how)}"


def tables(db):
    """Every table's rows."""
    names = db.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'town'")
    return {name: db.sql(f"SELECT t::text FROM town.{name} t ORDER BY 1") for (name,) in names}


def test_a_key_that_repeats_is_not_the_outputs_key(db):
    for _ in range(2):
        found = run("scoresites", **scene_a(), SITES=at(db, "pairs"), SCORED=at(db, "scored"))
        assert sorted(row["id"] for row in found.rows("SCORED")) == sorted([*range(1, 6)] * 2)
    assert db.sql("SELECT count(DISTINCT id_2), sum(rank) FROM town.scored") == [(10, 55)]
    assert set(tables(db)) == {"homes", "pairs", "crowd", "scored"}


def test_a_new_table_keeps_a_sound_key_and_all_values(db):
    run("scoresites", **scene_a(), SITES=at(db, "homes"), SCORED=at(db, "scored"))
    columns = "id, name, rate::float, tags::jsonb, ST_AsEWKT(geom)"
    copied, own = (
        db.sql(f"SELECT {columns} FROM town.{t} ORDER BY 1") for t in ("scored", "homes")
    )
    assert copied == own
    assert "(id)" in db.sql("SELECT pg_get_indexdef('town.scored_pkey'::regclass)")[0][0]


def test_multi_part_rows_are_not_written_over_their_table(db):
    before, own = tables(db), at(db, "pairs")
    assert "a row for each part" in refusal("scoresites", **scene_a(), SITES=own, SCORED=own)
    assert tables(db) == before


@pytest.mark.parametrize(
    ("name", "output", "source"),
    [("scoresites", "SCORED", "SITES"), ("locateseveral", "ASSIGNED", "DEMAND")],
)
def test_its_own_table_only_gains_our_fields(db, name, output, source):
    def everything():
        return db.sql(
            "SELECT oid::int, relacl::text, (SELECT count(*) FROM pg_index WHERE indrelid = c.oid),"
            "(SELECT count(*) FROM pg_constraint WHERE conrelid = c.oid), (SELECT array_agg("
            "format_type(atttypid, atttypmod) ORDER BY attnum) FROM pg_attribute WHERE attrelid = "
            "c.oid AND attnum BETWEEN 1 AND 5) FROM pg_class c WHERE relname = 'homes'"
        ) + db.sql("SELECT id, name, rate, tags, geom FROM town.homes ORDER BY 1")

    before, options = everything(), {"COUNT": 1, "GOAL": 1} if output == "ASSIGNED" else {}
    places = {source: at(db, "homes"), output: at(db, "homes", host="localhost")}
    found = run(name, **scene_a() | places, **options).rows(output)
    assert everything() == before
    if output == "ASSIGNED":
        assert {row["id"]: row["distance"] for row in found} == approx(
            {k: 100 * abs(k - 3) for k in range(1, 6)}
        )
    else:
        assert sorted(row["rank"] for row in found) == [1, 2, 3, 4, 5]


def spellings(db, folder):
    (folder / "services").write_text(
        f"[town]\nhost={db.folder}\nport={db.port}\nuser=planner\ndbname=postgres\n"
    )
    db.sql(
        "CREATE FUNCTION town.all_homes() RETURNS SETOF town.homes LANGUAGE plpgsql AS "
        "'BEGIN RETURN QUERY SELECT * FROM town.homes; END';"
        "CREATE VIEW town.shown AS SELECT * FROM town.all_homes()"
    )
    query = db.uri("homes").replace('"town"."homes"', '"(SELECT * FROM town.homes)"')
    gdal = f"PG:dbname=postgres host=localhost port={db.port} user=planner"
    (folder / "a.vrt").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{gdal}</SrcDataSource>'
        "<SrcLayer>town.homes</SrcLayer></OGRVRTLayer></OGRVRTDataSource>"
    )
    return {
        "host": (db.uri("homes", host="localhost"), "postgres"),
        "service": ('service=town key=id table="town"."homes" (geom)', "postgres"),
        "view": (db.uri("shown"), "postgres"),
        "query": (query, "postgres"),
        "gdal": (f"{gdal}|layername=town.homes", "ogr"),
        "vrt": (str(folder / "a.vrt"), "ogr"),
        "virtual": (f"?layer=postgres:{quote(db.uri('homes'), safe='')}:homes:UTF-8", "virtual"),
    }


@pytest.mark.parametrize("way", ["host", "service", "view", "query", "gdal", "vrt", "virtual"])
def test_an_input_is_safe_under_any_name(db, tmp_path, monkeypatch, way):
    monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "services"))
    uri, provider = spellings(db, tmp_path)[way]
    before, scene = tables(db), scene_a() | {"DEMAND": QgsVectorLayer(uri, "homes", provider)}
    message = refusal(**scene, FACILITY=at(db, "homes"))
    assert "Demand points (DEMAND)" in message and "s3cret" not in message
    assert tables(db) == before
    found = locate(**scene, FACILITY=at(db, "site"), REPORT=str(tmp_path / "r.html"))
    assert found.row("FACILITY")["r_plus"] >= 200
    assert "s3cret" not in Path(found["REPORT"]).read_text() + " ".join(found.log.infos)


def test_two_outputs_never_share_a_table(db):
    both = {"FACILITY": at(db, "a"), "CONTACTS": at(db, "a", host="localhost")}
    assert "also the table of Facility" in refusal(**scene_a(), **both)


@pytest.mark.parametrize(
    ("change", "how", "words"),
    [
        ("CREATE VIEW town.v AS TABLE town.pairs", {}, "depend on it"),
        ("SELECT 1", {"user": "clerk"}, "permission denied"),
        ("SELECT 1", {"user": "nobody"}, "refuses the connection"),
    ],
)
def test_what_cannot_be_replaced_is_refused_before_the_work(db, change, how, words):
    db.sql(change)
    log = Log()
    message = refusal(**scene_a(), FACILITY=at(db, "pairs", **how), log=log)
    assert words in message and "s3cret" not in message and "program" not in message
    assert not log.infos


@pytest.mark.parametrize("verdict", ["RETURN NULL", "RAISE ''not this one''"])
def test_a_rejected_row_fails_the_run_and_changes_nothing(db, tmp_path, verdict):
    db.sql(
        "CREATE FUNCTION town.guard() RETURNS trigger LANGUAGE plpgsql AS "
        f"'BEGIN IF new.id = 4 THEN {verdict}; END IF; RETURN new; END';"
        "CREATE TRIGGER guard BEFORE UPDATE ON town.homes FOR EACH ROW "
        "EXECUTE FUNCTION town.guard()"
    )
    before, own = tables(db), at(db, "homes")
    others = {"LAWFUL": at(db, "pairs"), "LEFT_OUT": str(tmp_path / "left.gpkg")}
    message = refusal("scoresites", **scene_a(), SITES=own, SCORED=own, **others)
    assert ("4 of 5 rows" if "NULL" in verdict else "not this one") in message
    assert (tables(db), list(tmp_path.iterdir())) == (before, [])


def test_appended_rows_keep_the_tables_defaults_and_constraints(db):
    db.sql(
        "CREATE TABLE town.log (id serial PRIMARY KEY, name text UNIQUE, "
        "geom geometry(Point, 32633))"
    )
    locate(**scene_a(), FACILITY=appending(at(db, "log")))
    assert "duplicate key" in refusal(**scene_a(), FACILITY=appending(at(db, "log")))
    assert db.sql("SELECT id, name, round(ST_X(geom)) FROM town.log") == [(1, "separated", 500_050)]


@pytest.mark.parametrize("estimated", ["true", "false"])
@pytest.mark.parametrize("failing", [9, 25_000])
def test_a_view_that_fails_is_no_empty_layer(db, failing, estimated):
    db.sql(
        f"CREATE VIEW town.v AS SELECT id, ST_Translate(geom, 1 / (id - {failing}), 0)"
        "::geometry(Point, 32633) AS geom FROM town.crowd"
    )
    view = at(db, "v", more=f"srid=32633 type=Point estimatedmetadata={estimated}")
    assert "division by zero" in refusal(**scene_a(), AVOID=[view], SETBACKS="500")


class Interrupter(Log):
    """Acts once, at the first look for Cancel at which the condition holds."""

    def __init__(self, condition, action):
        super().__init__()
        self.condition, self.action = condition, action

    def isCanceled(self):
        if self.action and self.condition(self):
            self.action, _ = None, self.action()
        return False


def test_a_connection_killed_in_mid_read(db):
    scene = scene_a() | {"DEMAND": QgsVectorLayer(db.uri("crowd"), "crowd", "postgres")}
    log = Interrupter(lambda log: log.progress() > 3, db.hang_up)
    assert "could not be read to its end" in refusal(**scene, log=log)
    assert locate(**scene).said("30,000 features")


@pytest.mark.parametrize("for_good", [False, True])
def test_a_connection_killed_in_mid_write(db, for_good):
    def staging(_):
        names = db.sql("SELECT tablename FROM pg_tables WHERE tablename LIKE 'pushpull%'")
        return names and db.sql(f"SELECT count(*) FROM town.{names[0][0]}")[0][0] > 0

    def kill():
        db.sql(f"ALTER ROLE clerk {'NOLOGIN' if for_good else 'LOGIN'}")
        db.hang_up()

    db.sql("GRANT ALL ON SCHEMA town TO clerk; ALTER TABLE town.pairs OWNER TO clerk")
    before, log = tables(db)["pairs"], Interrupter(staging, kill)
    sites = points([(500_000 + k, 5_500_000) for k in range(3500)], UTM)
    scene = scene_a() | {"SITES": sites, "SCORED": at(db, "pairs", user="clerk")}
    try:
        if for_good:
            message = refusal("scoresites", **scene, log=log)
            assert "No destination was changed" in message and "program" not in message
            assert tables(db)["pairs"] == before
        else:  # QGIS connects again
            processing.run("pushpull:scoresites", scene, feedback=log)
            assert db.sql("SELECT count(DISTINCT rank), count(*) FROM town.pairs") == [(3500, 3500)]
    finally:
        db.sql("ALTER ROLE clerk LOGIN")
    assert log.action is None


def test_shapes_with_heights_and_rows_without_any(db):
    sites = layer("PointZ", [shapely.Point(500_000, 5_500_000, 7), None], UTM, geom=["a", "b\\"])
    run("scoresites", **scene_a(), SITES=sites, SCORED=at(db, "z", key=""))
    assert db.sql("SELECT geom, ST_Z(geom_2) FROM town.z ORDER BY id") == [("a", 7), ("b\\", None)]


def test_a_choice_is_written_to_the_server_with_its_curve(db):
    homes, outputs = at(db, "homes"), {o: at(db, o.lower()) for o in ("FACILITY", "LINES", "CURVE")}
    run(
        "choosesites",
        DEMAND=homes,
        SITES=homes,
        EXISTING=points([(5e5, 55e5)], UTM),
        COUNT=2,
        GOAL=1,
        **outputs,
    )
    assert db.sql("SELECT count, r_plus FROM town.curve ORDER BY 1") == [(1, 200), (2, 100)]
    assert db.sql("SELECT count(*), count(name) FROM town.facility") == [(3, 2)]
    assert db.sql("SELECT count(*) FROM town.lines") == [(5,)]


LONGEST = {"letters": "h" * 63, "two bytes each": "ä" * 31 + "h", "cut in a letter": "ä" * 31}


@pytest.mark.parametrize("name", LONGEST.values(), ids=LONGEST)
def test_a_name_that_is_cut_to_an_inputs_is_refused(db, name):
    db.sql(f"ALTER TABLE town.homes RENAME TO {name}")
    before, longer = tables(db), at(db, f"{name}ä_site")
    said = refusal(DEMAND=at(db, name), FACILITY=longer)
    assert f"cuts to “{name}”: it is also the table of Demand" in said
    said = refusal("scoresites", **scene_a(), SITES=at(db, name), SCORED=longer)
    assert "Choose a shorter name" in said
    assert tables(db) == before


def test_a_schema_that_is_cut_to_an_inputs_is_the_same_schema(db):
    schema = "s" * 63
    db.sql(f"ALTER SCHEMA town RENAME TO {schema}")
    homes = at(db, "homes").replace('"town"', f'"{schema}"')
    said = refusal(DEMAND=homes, FACILITY=homes.replace(schema, f"{schema}_results"))
    count = db.sql(f"SELECT count(*) FROM {schema}.homes")
    db.sql(f"DROP SCHEMA {schema} CASCADE")
    assert "also the table of Demand" in said
    assert count == [(5,)]


def test_two_outputs_that_are_cut_to_one_name_are_refused(db):
    stem = "s" * 63
    said = refusal(**scene_a(), FACILITY=at(db, f"{stem}_site"), ZONE=at(db, f"{stem}_zone"))
    assert "also the table of Facility" in said


def test_a_cut_name_replaces_only_the_table_that_was_written_under_it(db):
    stem = "s" * 63
    for _ in range(2):
        found = locate(**scene_a(), FACILITY=at(db, f"{stem}_north"))
        assert f"“{stem}”" in found.warning("cuts longer names")
        assert found.row("FACILITY")["r_minus"] == approx(1350)
    before = tables(db)
    assert "Choose a shorter name" in refusal(**scene_a(), FACILITY=at(db, f"{stem}_south"))
    assert tables(db) == before


def test_columns_that_are_cut_to_one_name_are_all_kept(db):
    stem = "c" * 63
    sites = points([(500_000, 5_500_000)], UTM, **{f"{stem}_2020": [7], f"{stem}_2021": [8]})
    scored = at(db, "scored", key=f"{stem}_key").replace("(geom)", f"({stem}_shape)")
    row = run("scoresites", **scene_a(), SITES=sites, SCORED=scored).row("SCORED")
    assert (row[stem], row["cccccccc_2"]) == (7, 8)
    assert row["shape"] == shapely.Point(500_000, 5_500_000)


def test_a_table_with_unsaved_edits_is_not_replaced(db, project):
    edited = being_edited(project, db.uri("homes", host="localhost"), "postgres")
    assert "“survey” has unsaved edits" in refusal(**scene_a(), FACILITY=at(db, "homes"))
    assert len(locate(**scene_a(), FACILITY=at(db, "site")).rows("FACILITY")) == 1
    assert edited.commitChanges()
