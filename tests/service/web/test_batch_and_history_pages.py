import pytest

from tests.data import case


@pytest.fixture
def form(visitor, harbour):
    visitor.solved(harbour | {"contraflow": False})
    return visitor.open("/batches/new?job=1")


def test_a_sweep_is_counted_run_and_charted(visitor, client, form):
    counted = visitor.send(
        form, "/batches", horizon="30 min to 1:30 by 30 min, 2 h", contraflow="true", action="count"
    )
    assert "This makes 8 jobs." in counted.text
    assert counted.path == "/batches"
    assert "Cancel the rest" in visitor.send(counted, "/batches").text
    visitor.work()
    page = visitor.open("/batches/1?sort=-to_sinks")
    assert "8 of 8 jobs solved" in page.text
    assert [len(given["points"].split()) for tag, given in page.tags if tag == "polyline"] == [4, 4]
    assert page.rows[1][1:3] == ["2 h", "With contraflow"]
    assert client.get(next(link for link in page.links if "format=csv" in link)).text.count("\n") == 9


def test_losses_are_ranked_by_their_harm(visitor, form):
    visitor.send(form, "/batches", links="track\nquay-up", shelters="School")
    visitor.work()
    ranking = [row[0] for row in visitor.open("/batches/1").rows[1:4]]
    assert ranking == ["Harbour → Market (link quay-up)", "School → Ridge (link track)", "School"]


def test_a_batch_of_clearance_times(visitor):
    visitor.solved(case("bounded-quickest"))
    visitor.send(visitor.open("/batches/new?job=1"), "/batches", demand="100%, 200%")
    visitor.work()
    assert "Clearance time, by population" in visitor.open("/batches/1").text


def test_a_loss_that_strands_people_is_ranked_first(visitor, harbour):
    visitor.solved(harbour | {"objective": "quickest", "contraflow": False})
    visitor.send(visitor.open("/batches/new?job=1"), "/batches", links="track\nquay-up")
    visitor.work()
    worst, next_worst = visitor.open("/batches/1").rows[1:3]
    assert "quay-up" in worst[0]
    assert worst[1].startswith("No plan")
    assert " min" in next_worst[1]


def test_listed_variations_are_compared_as_bars(visitor, form):
    visitor.send(form, "/batches", variations='[{"name": "Dry"}, {"name": "Flooded", "closed": ["quay-up"]}]')
    visitor.work()
    assert ["Flooded", "0"] in visitor.open("/batches/1").rows


def test_a_batch_can_be_cancelled_resumed_and_deleted(visitor, form):
    page = visitor.send(visitor.send(form, "/batches", capacity_factor="50%, 60%"), "/batches/1/cancel")
    assert "2 cancelled" in page.text
    page = visitor.send(page, "/batches/1/retry?cancelled=")
    assert "2 waiting" in page.text
    assert "0 of 2" in visitor.open("/batches").text
    assert "No batch yet" in visitor.send(page, "/batches/1/delete").text


@pytest.mark.parametrize(
    ("field", "entry", "error"),
    [
        ("horizon", "1 h, later", "not a duration"),
        ("horizon", "1 s to 9 h by 1 s", "more than 10,000 values"),
        ("capacity_factor", "0", "greater than 0"),
        ("links", "nope", "no link 'nope'"),
        ("shelters", "market", "not a shelter"),
        ("variations", "[{", "Broken JSON at line 1"),
    ],
)
def test_a_refused_batch_keeps_its_entries(visitor, form, field, entry, error):
    page = visitor.send(form, "/batches", **{field: entry})
    assert error in page.error(field)
    assert page.forms["/batches"][field] == entry


def test_history_answers_from_its_address(visitor, client, harbour):
    visitor.solved(harbour)
    visitor.solved(harbour | {"name": "Plain", "contraflow": False})
    page = visitor.open("/history?problem=MDF&min_to_sinks=1")
    assert [row[1].split()[0] for row in page.rows[1:]] == ["Plain"]
    assert client.get(next(link for link in page.links if "format=csv" in link)).text.count("\n") == 2
    held = [client.get(f"/api/v1/jobs/{id}/result").json["storage"][0]["amount"] for id in (2, 1)]
    assert [float(row[4]) for row in visitor.open("/history/storage?element=school").rows[1:]] == held
    assert [row[3] for row in visitor.open("/history/reversals?link=hill-down").rows[1:]] == ["900"]
    assert visitor.open("/history/reversals/summary?link=hill-down").rows[1][2] == "1 of 1"
    assert "/history?per_page=1&page=2" in visitor.open("/history?per_page=1").links
    assert "Nothing matches" in visitor.open("/history?name=nobody").text
    assert "date" in visitor.open("/history?since=yesterday").error("since")
