from bgamma_dashboard.components import SlowSteps, Step
from bgamma_dashboard.web import idle


def test_idle_work_gives_way_to_a_visitor_and_is_shared_once_it_is_done(monkeypatch):
    clock = [1000.0]

    class Time:
        monotonic = staticmethod(lambda: clock[0])
        sleep = staticmethod(lambda seconds: clock.__setitem__(0, clock[0] + seconds))

    monkeypatch.setattr(idle, "time", Time)
    monkeypatch.setattr(idle, "_last_action", 0.0)
    starts, key = [], object()

    def work(_, progress):
        starts.append(clock[0])
        if len(starts) == 1:
            idle.note_action()
        progress(0.5)
        return f"attempt {len(starts)}"

    def open_page():
        steps = SlowSteps()
        steps.plan({"slow": Step(key, "Working…", work, is_public=True)})
        return steps.results

    idle.start([open_page]).join()
    assert starts == [1000, 1000 + idle.QUIET_FOR]
    assert open_page() == {"slow": "attempt 2"}
    idle.note_action()
    assert not idle.must_give_way()  # a notebook's own work never does
