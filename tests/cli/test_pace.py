from autumn_my.cli import pace


def test_time_left_leaves_out_compiling_and_a_long_run_is_announced_once(monkeypatch):
    now, told = [0], []
    monkeypatch.setattr(pace.time, "monotonic", lambda: now[0])
    task = pace.Pace("Sampling", 101, told.append)

    def after(seconds, *report):
        now[0] += seconds
        task.advance(*report)
        return task.left

    assert after(300, 1) == ""
    assert after(20, 10) == "about 3 min left" and not told
    assert after(20, 10, 1221) == "about 40 min left"
    assert after(20, 10) == "about 40 min left"
    assert told == ["Sampling: this is a long run, with about 40 min left."]
