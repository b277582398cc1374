"""Titles are understood by their words, the user sees how, and can say otherwise."""

import json
import math

import openpyxl
import pytest

import vrpmodel
from tests.formats.tables.test_rules import timed
from tests.formats.tables.test_table_columns import with_columns
from vrpmodel import InputError, ReadingWarning, UnsupportedError, VehicleType
from vrpmodel.cli import main
from vrpmodel.formats.tables.titles import best_match
from vrpmodel.formats.tables.vocabulary import MEANINGS

pytestmark = pytest.mark.filterwarnings("ignore::vrpmodel.ReadingWarning")

SHOPS = "name,x,y,demand\nDepot,0,0,0\nA,3,4,1\nB,6,8,2\n"


def understood(instance):
    return {c["title"]: (c["meaning"], c["unit"]) for c in vrpmodel.reading_columns(instance)}


@pytest.mark.parametrize("meaning", [m for m in MEANINGS if m.field], ids=lambda m: m.name)
def test_each_meaning_is_found_by_its_own_name(meaning):
    assert best_match(meaning.name, meaning.owner).meaning == meaning


@pytest.mark.parametrize(
    ("title", "meaning", "unit"),
    [
        ("ServiceTimeSec", "service time", "seconds"),
        ("servicetimeminutes", "service time", "minutes"),
        ("Est. time on site [min]", "service time", "minutes"),
        ("Entladezeit (Std)", "service time", "hours"),
        ("Pick-up weight kg", "pickup", "kg"),
        ("penalty_cost_eur", "prize", "EUR"),
        ("tw_min", "opens", None),
        ("customer_window_start", "opens", None),
        ("Latest start", "closes", None),
    ],
)
def test_a_title_is_split_into_words_and_a_unit(table, title, meaning, unit):
    assert understood(table(with_columns(title, "/30/40")))[title] == (meaning, unit)


@pytest.mark.parametrize(
    "title", ["service time per pallet", "waiting (min)", "pickup crates", "time"]
)
def test_an_unused_column_with_a_rules_word_stops_the_read(table, title):
    text = with_columns(title, "/30/40")
    with pytest.raises(InputError, match="may state a rule") as caught:
        table(text)
    assert f'--column "{title}=' in str(caught.value)
    assert table(text, columns={title: "ignore"}) == table(with_columns("", "//"))
    assert table(text, columns={title: "prize"}).prizes[1:].tolist() == [30, 40]


@pytest.mark.parametrize(
    "title",
    [
        "phone", "service address", "service level", "service fee", "order value", "amount due",
        "open orders", "return code", "total weight", "travel time", "latest order", "priority",
    ],
)  # fmt: skip
def test_a_harmless_column_does_not(table, title):
    assert understood(table(with_columns(title, "/30/40")))[title] == (None, None)


def test_unknown_words_beside_a_rule_get_a_warning(table):
    with pytest.warns(ReadingWarning, match="read as the service time.*--column"):
        assert table(with_columns("ramp service time", "/3/3")).service_time == 3


def test_the_user_says_what_the_columns_of_both_tables_mean(saved):
    orders = saved("a,b,c,d,e,f,g\nDepot,0,0,0,0,,\nA,3,4,500,250,90,900\n")
    vans = saved("p,q,r,s\n2,1.5,3,0.5\n", "vans.csv")
    meanings = (
        "name|x (km)|y|weight (kg)|volume (l)|service time (s)|closes (clock)|"
        "count|max weight (t)|max volume (m3)|cost per mile"
    )
    columns = dict(zip("abcdefgpqrs", meanings.split("|"), strict=True))
    instance = vrpmodel.read(orders, fleet=vans, speed=30, columns=columns)
    rate = pytest.approx(0.5 / 1.609344)
    [van] = instance.fleet
    assert (van.count, van.capacity, van.distance_cost) == (2, 1500, rate)
    assert (van.other_capacities, instance.other_demands["volume"][1]) == ({"volume": 3000}, 250)
    assert (instance.service_time, instance.time_windows[1].tolist()) == (1.5, [0, 540])
    assert understood(instance)["s"] == ("cost per distance", "per mile")


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"demand": "colour"}, "no meaning.*service time.*fixed cost"),
        ({"dmand": "pickup"}, 'no column "dmand"'),
        ({"demand": "fixed cost"}, 'no column "demand" that could mean'),
        (["demand"], "a dict"),
    ],
)
def test_a_wrong_meaning_or_title_is_named(table, columns, cause):
    with pytest.raises(InputError, match=cause):
        table(SHOPS, columns=columns)


def test_the_command_shows_each_column(saved, capfd):
    orders = saved(with_columns("a=b,phone", "0,1/90,2/90,3"))
    with pytest.raises(SystemExit):
        main(["solve", str(orders), "--capacity=9", "--column", "a=b=service (s)", "--json"])
    out, err = capfd.readouterr()
    assert json.loads(out)["columns"][4:] == [
        {"table": str(orders), "title": "a=b", "meaning": "service time", "unit": "seconds"},
        {"table": str(orders), "title": "phone", "meaning": None, "unit": None},
    ]
    lines = [" ".join(line.split()) for line in err.splitlines()]
    assert {"a=b service time seconds", "phone not used"} <= set(lines)


def test_vehicles_under_longer_titles(saved):
    titles = "Truck type,No. of trucks,Max payload,Daily hire (EUR),Fuel cost per 100 km,Seats"
    vans = saved(f"{titles}\nvan,2,9,50,40,3\n", "vans.csv")
    assert vrpmodel.read(saved(SHOPS), fleet=vans).fleet == (
        VehicleType(9, 2, 50, 0.4, name="van"),
    )
    with pytest.raises(InputError, match=r'"Toll" may state a rule.*--column'):
        vrpmodel.read(saved(SHOPS), fleet=saved(vans.read_text().replace("Seats", "Toll"), "v.csv"))


@pytest.mark.parametrize(
    "titles",
    [
        "Anzahl Fahrzeuge,Nutzlast,Fixkosten pro Tag,Kosten je km",
        "nombre de véhicules,capacité,coût fixe,coût par km",
        "대수,적재량,고정비,km당 비용",
        "total_vehicles,capacityUnits,daily_fixed_cost,driving_cost_per_kilometre",
        "qty_available,max_load_weight,cost (per day),running cost (€/km)",
    ],
)
def test_vehicles_in_other_words(saved, titles):
    vans = saved(f"{titles}\n2,9,50,0.4\n", "vans.csv")
    assert vrpmodel.read(saved(SHOPS), fleet=vans).fleet == (VehicleType(9, 2, 50, 0.4),)


def test_a_column_that_may_be_the_count_gets_a_warning(saved):
    with pytest.warns(ReadingWarning, match='--column "on hand=count"'):
        vrpmodel.read(saved(SHOPS), fleet=saved("capacity,on hand\n9,3\n", "vans.csv"))


@pytest.mark.parametrize(("title", "cells"), [("must_visit", "/yes/no"), ("optional", "/0/1")])
def test_a_column_says_who_must_be_served(table, title, cells):
    cells = "/".join(map(",".join, zip(["", "5", "7"], cells.split("/"), strict=True)))
    assert table(with_columns(f"prize,{title}", cells)).prizes[1:].tolist() == [math.inf, 7]


@pytest.mark.parametrize(
    ("title", "cells"), [("job", "/Delivery/Collection"), ("order type", "/D/P")]
)
def test_cells_say_which_orders_are_collected(table, title, cells):
    assert table(with_columns(title, cells)).pickups.tolist() == [0, 0, 1]


def test_degrees_under_x_and_y_get_a_warning(table):
    text = "x,y,demand\n13.405,52.52,0\n13.377,52.516,1\n13.452,52.501,1\n"
    with pytest.warns(
        ReadingWarning, match='degrees.*--column "x=longitude" --column "y=latitude"'
    ):
        table(text)
    on_globe = table(text, columns={"x": "longitude", "y": "latitude"})
    assert on_globe.distances[0, 1] == pytest.approx(1.95, abs=0.01)
    assert vrpmodel.reading_notes(table("x,y,demand\n0.514,0.52,0\n0.377,0.916,1\n")) == []


@pytest.mark.parametrize(
    ("cells", "windows"),
    [
        ("22:00-06:00|before 03:00|after 02:00", [[1320, 1800], [0, 1620], [1560, math.inf]]),
        ("22:00-06:00|00:00-24:00|after 20:00", [[1320, 1800], [0, math.inf], [1200, math.inf]]),
        ("18:00-30:00|02:00-03:00|", [[1080, 1800], [1560, 1620], [0, math.inf]]),
        ("04:00-12:00|22:00-05:30|", [[240, 720], [0, 330], [0, math.inf]]),
        ("14:00-23:30|22:00-05:30|", [[840, 1410], [1320, 1770], [0, math.inf]]),
    ],
)
def test_a_window_lies_on_the_day_on_which_it_meets_the_shift(table, cells, windows):
    assert timed(table, "window", cells, speed=30).time_windows.tolist() == windows


@pytest.mark.parametrize("cells", ["22:00-06:00|05:00-23:00|", "04:00-23:00|22:00-05:30|"])
def test_a_window_at_both_ends_of_the_shift_is_two(table, cells):
    with pytest.raises(UnsupportedError, match="several time windows"):
        timed(table, "window", cells, speed=30)


def test_a_sheet_of_depots_brings_its_own_columns_and_errors(tmp_path):
    def read(*depots):
        book = openpyxl.Workbook()
        book.active.append(["customer", "x", "y", "demand"])
        for row in (["A", 1, 1, 0], ["B", 2, 2, 4]):
            book.active.append(row)
        sheet = book.create_sheet("Depots")
        for row in (["depot", "y", "x", "closes"], *depots):
            sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return vrpmodel.read(tmp_path / "book.xlsx", capacity=9, speed=30)

    instance = read(["North", 9, 0, "17:00"], ["South", -9, 0, "12:00"])
    assert instance.names == ("North", "A", "B", "South")
    assert (instance.coordinates[3].tolist(), instance.time_windows[3, 1]) == ([0, -9], 720)
    with pytest.raises(InputError, match='sheet "Depots", row 2: y "far"'):
        read(["North", "far", 0, "17:00"])
