def test_another_path_has_other_counts_near_the_same_shape(visit):
    visitor = visit("page=jumps", figures=4)
    first = visitor.reading("Sₙ⁺ at n = 300")
    visitor.click("Another path")
    visitor.until(lambda: visitor.reading("Sₙ⁺ at n = 300") != first)
    assert abs(float(visitor.reading("Sₙ⁺ at n = 300")) - float(visitor.reading("α⁺"))) < 0.15
