def test_lambda_moves_the_price_and_comes_back(visit):
    visitor = visit("page=measure&paths=2000", figures=4)
    assert visitor.reading("Exact price") == "289.88"
    visitor.type("λ", 60)
    visitor.sees("cannot be trusted")
    assert visitor.reading("Variance of Λ") == "∞"
    visitor.click("Entropy minimum")
    visitor.until(lambda: visitor.reading("Exact price") == "289.88")
