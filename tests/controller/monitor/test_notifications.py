"""Reaching a person, through a real mail server and a real web server on loopback."""

import logging
import sys
import threading
from urllib.parse import quote

import pytest

from controller.monitor.addresses import without_secrets
from controller.monitor.destinations import send_to_all
from controller.monitor.messages import trial_message
from controller.monitor.settings import MonitorSettings
from controller.monitor.wording import describe
from db.alarms import Alarm, AlarmKind, acknowledge, add_alarm, end_alarm, open_alarms
from db.audit import verify
from db.messages import owed_messages
from tests.controller.monitor.servers import PASSWORD
from tests.controller.monitor.test_alarms import loaded_study, raised


def text(mail):
    return mail.get_content()


def test_from_too_hot_to_the_all_clear(make_lab, mail, time_zone, caplog):
    time_zone("CST-8")  # the clock starts at 16:00 there
    caplog.set_level(logging.INFO)
    lab = make_lab(
        interval_s=60,
        site="Lab 2",
        notify_urls=[mail.url("duty")],
        escalate_urls=[mail.url("head")],
    )
    lab.run(60)
    assert mail.subjects("duty") == ["The monitor has started"]

    mail.down()
    lab.oven.settle(130.0)
    lab.run(240)
    assert lab.alarms() == [("over-temperature", "A"), ("notify-failed", "")]
    assert "notify_urls[1]" in describe(open_alarms(lab.record)[1])
    lab.stop()
    lab.start()
    lab.run(120)
    assert ("notify-failed", "") in lab.alarms()

    mail.up()
    lab.run(180)
    assert (lab.alarms(), owed_messages(lab.record)) == ([("over-temperature", "A")], {})
    (alarm,) = [each for each in mail.to("duty") if each["Subject"].startswith("Over")]
    assert alarm["Subject"] == "Over-temperature, A [Lab 2]"
    for fact in ("A is too hot: 130", "limit of 95 °C", "Since 2027-01-15 16:02 +0800", "late"):
        assert fact in text(alarm)

    mail.mails.clear()
    lab.run(1320)
    assert mail.mails == []
    lab.run(60)
    assert mail.subjects("duty") == ["Reminder: Over-temperature, A"]
    lab.run(1740)
    assert mail.to("head") == []
    lab.run(120)
    lab.stop()
    lab.start()
    lab.run(60)
    assert mail.subjects("head") == ["Not acknowledged: Over-temperature, A"]
    assert mail.subjects("duty").count("Reminder: Over-temperature, A") == 2

    mail.mails.clear()
    alarms = [each.id for each in open_alarms(lab.record)]
    acknowledge(lab.record, alarms, at=lab.clock.now(), operator="operator A")
    lab.run(1920)
    assert mail.mails == []
    lab.oven.settle(71.0)
    lab.run(120)
    assert mail.subjects("duty") == mail.subjects("head") == ["All clear: Over-temperature, A"]
    assert "A read 7" in text(mail.mails[0])
    assert raised(lab) == ["over-temperature", "notify-failed"]

    assert not verify(lab.record.path).problems
    kept = lab.record.path.read_bytes().decode("latin-1") + caplog.text + repr(lab.config)
    assert PASSWORD not in kept
    assert quote(PASSWORD, safe="") not in kept


def test_a_failed_command_is_run_again_after_a_restart(make_lab, tmp_path):
    heard = tmp_path / "later" / "heard"
    script = "import sys; print(sys.argv[2], file=open(sys.argv[1], 'a'))"
    lab = make_lab(notify=[sys.executable, "-IS", "-c", script, str(heard), "{kind}"])
    lab.oven.settle(130.0)
    lab.run(80)
    lab.stop()
    lab.start()
    lab.run(10)
    assert ("notify-failed", "") in lab.alarms()
    heard.parent.mkdir()
    lab.run(40)
    lab.oven.settle(60.0)
    lab.run(20)
    assert (heard.read_text(), lab.alarms()) == ("over-temperature\n", [])


def test_a_slow_server_holds_up_no_round_and_no_other_destination(make_lab, web, mail):
    lab = make_lab(notify_urls=[web.url, mail.url("duty")], heartbeat_url=f"http://{web.host}/")
    web.answering.clear()
    lab.oven.settle(130.0)
    for _round in range(7):
        lab.clock.sleep(10)
        lab.monitor.step()
        lab.monitor.notifier.queue._senders["notify_urls[2]"].thread.join()
    assert (lab.count_readings(), web.messages) == (7, [])
    assert mail.subjects("duty")[-1] == "Over-temperature, A"
    web.answering.set()
    lab.run(20)
    assert web.titles() == mail.subjects("duty")


def test_what_a_removed_destination_was_owed_goes_to_the_new_one(make_lab, web, tmp_path):
    lab = make_lab(notify=[str(tmp_path / "missing")], low_disk_mb=1e12)
    lab.run(20)
    lab.stop()
    lab = make_lab(notify_urls=[web.url], low_disk_mb=1e12)
    lab.run(20)
    assert (web.titles().count("Low disk"), lab.alarms()) == (1, [("low-disk", "")])


def test_the_heartbeat_is_called_only_while_the_monitor_is_well(make_lab, web, monkeypatch):
    def calls_in(seconds):
        web.calls.clear()
        for _round in range(seconds // 10):
            lab.run(10)
            lab.monitor._ping._thread.join()
        return web.calls

    monkeypatch.setenv("CHECK", "0f3a-secret")
    lab = make_lab(heartbeat_url=f"http://{web.host}/ping/${{CHECK}}")
    assert calls_in(60) == ["/ping/0f3a-secret"] * 2
    lab.record._db.execute("PRAGMA query_only = ON")
    assert calls_in(60) == []
    lab.record._db.execute("PRAGMA query_only = OFF")
    web.status = 503
    calls_in(80)
    assert describe(open_alarms(lab.record)[0]).endswith("heartbeat_url fail. HTTP 503")
    web.status = 200
    assert (len(calls_in(30)), lab.alarms()) == (1, [])


def test_the_summary_comes_daily_with_the_pulls_and_a_start_tells_of_the_absence(
    make_lab, web, time_zone
):
    time_zone("CST-8")
    lab = make_lab(interval_s=600, summary_at="17:00", notify_urls=[web.url], remind_every_s=0)
    loaded_study(lab)
    lab.run(3000)
    assert web.titles() == ["The monitor has started"]
    lab.run(1200)
    assert web.titles()[1:] == ["Daily summary: no alarm"]
    for fact in (
        "A read 7",
        "Hand has no reading",
        "container 1 of study 1 from A: 2027-01-15 17:30",
    ):
        assert fact in web.messages[1]["message"]
    stop = threading.Event()
    stop.set()
    lab.monitor.run(stop)
    lab.stop()
    assert web.titles()[2:] == ["The monitor was stopped"]
    lab.clock.sleep(30 * 3600 - 600)
    lab.start()
    lab.run(1200)
    assert web.titles()[3:] == [
        "The monitor has started",
        "Pull overdue, A",
        "Daily summary, alarms: 1",
    ]
    assert "away for 1.2 d, since it stopped at 2027-01-15 17:10" in web.messages[3]["message"]


def test_each_failure_names_its_cause_and_no_password(mail, web, monkeypatch):
    monkeypatch.setenv("WRONG", "not-the-password")
    web.status = 401
    addresses = {
        mail.url("duty"): "",
        mail.url("duty", "${WRONG}"): "(535) The mail server refused the user name",
        mail.url("duty", "${UNSET_HERE}"): "UNSET_HERE is not set",
        f"json://lab:not-the-password@{web.host}/": "401",
        "nothing://not-the-password": "does not understand",
    }
    settings = MonitorSettings(notify_urls=list(addresses), escalate_urls=[mail.url("head")])
    failures = send_to_all(settings, trial_message("<b>Lab</b>\r\nBcc: x", 0))
    for why, cause in zip(failures.values(), addresses.values(), strict=True):
        assert (bool(why), cause in why, "not-the" in why) == (bool(cause), True, False), why
    (sent,) = mail.mails
    assert (sent["Bcc"], sent.get_content_type()) == (None, "text/plain")
    assert "<b>Lab</b>" in text(sent)


@pytest.mark.parametrize(
    ("address", "said", "kept"),
    [
        ("mailto://lab:pw1@smtp.lab.test", "smtp.lab.test: pw1?", "smtp.lab.test: ***?"),
        ("json://127.0.0.1/0f3a-77c1-9d", "No /0f3a-77c1-9d here", "No /*** here"),
        ("json://127.0.0.1/?pass=${MAIL_PASSWORD}", "a b, a%20b", "***, ***"),
    ],
)
def test_what_a_service_quotes_of_an_address_is_hidden(monkeypatch, address, said, kept):
    monkeypatch.setenv("MAIL_PASSWORD", "a b")
    assert without_secrets(said, address) == kept


def test_the_doctor_sends_a_test_message_only_when_asked(allfire, mail, web, tmp_path):
    def doctor(keys, *words):
        bench = tmp_path / "bench.toml"
        bench.write_text(f'[[chambers]]\nname = "A"\ndriver = "manual"\nceiling_c = 90\n{keys}')
        return allfire("doctor", "--bench", bench, *words)

    assert "only on this computer" in doctor("").out
    assert doctor("", "--notify").status == 2
    keys = f'[monitor]\nnotify_urls = ["{mail.url("duty")}"]\nescalate_urls = ["{web.url}"]'
    assert (doctor(keys).status, mail.mails) == (0, [])
    assert doctor(keys, "--notify", "--json").json["notifications"] == [
        {"name": name, "delivered": True, "fault": None}
        for name in ("notify_urls[1]", "escalate_urls[1]")
    ]
    assert mail.subjects("duty") == web.titles() == ["Test message"]
    mail.down()
    answer = doctor(keys, "--notify")
    assert (answer.status, "At fault: notify_urls[1]." in answer.out) == (1, True)
    assert "Connection refused" in answer.err
    for mistake in ('["json://a:hunter2@b"', '"json://a:hunter2@b"', '["a:hunter2@b"]'):
        answer = doctor(f"[monitor]\nnotify_urls = {mistake}")
        assert (answer.status, "notify_urls" in answer.err) == (2, True)
        assert "hunter2" not in answer.err


def test_the_summary_names_ten_unacknowledged_alarms_and_counts_the_rest(make_lab, web, time_zone):
    time_zone("CST-8")
    lab = make_lab(interval_s=600, summary_at="17:00", notify_urls=[web.url], remind_every_s=0)
    now = lab.clock.now()
    hot = Alarm(now, AlarmKind.OVER_TEMPERATURE, "A", detail={"celsius": 130, "limit_c": 95})
    for alarm in [hot, *(Alarm(now, AlarmKind.MONITOR_SILENT) for _ in range(13))]:
        add_alarm(lab.record, alarm)
        end_alarm(lab.record, alarm.id, now)
    lab.run(4200)
    summary = web.messages[-1]["message"]
    assert (summary.count("Over, but not"), "acknowledged: 4." in summary) == (10, True)
    assert "130" in summary
