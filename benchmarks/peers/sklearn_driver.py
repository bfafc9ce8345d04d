"""scikit-learn's BernoulliRBM, in float32, on the BLAS that NumPy's wheel ships."""

from scipy.special import expit
from serve import serve
from sklearn.neural_network import BernoulliRBM


def rbm_epoch(inputs, settings):
    data = inputs["data"][: settings["rows"]]
    # One call of fit is faster than a partial_fit for each batch, which checks its input every time.
    model = BernoulliRBM(
        n_components=settings["hidden"],
        batch_size=settings["batchSize"],
        learning_rate=settings["learningRate"],
        n_iter=1,
        random_state=0,
    )

    def inspect():
        hidden = model.transform(data[: settings["batchSize"]])
        return {"reconstruction": expit(hidden @ model.components_ + model.intercept_visible_)}

    return lambda: {"visibleBias": model.fit(data).intercept_visible_}, inspect


serve(globals(), ["scikit-learn", "numpy"])
