def test_cancel_the_rolling_fits_then_backtest_with_fewer(visit):
    visitor = visit("page=risk&length=20")  # short windows are slow, which leaves time to cancel
    visitor.sees("4.101")
    visitor.click("Cancel")
    visitor.sees("Start again")

    visitor.type("Refit every (days)", 100)
    visitor.wait_for_figures(7)
    visitor.sees("in 730 forecasts against 7.3 expected")
    visitor.type("Level (%)", 95)
    visitor.sees("against 36.5 expected")
