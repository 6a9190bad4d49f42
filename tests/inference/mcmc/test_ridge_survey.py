"""Many parameters on a thin ridge that bends about a sum of two exponentials, as seeds make it."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.tree_util import Partial

from autumn_my.config.blocks.calibration import Calibration
from autumn_my.config.blocks.priors import Prior
from autumn_my.inference.adaptation.transport_map import pull_back, push_forward
from autumn_my.inference.checkpoint import Checkpoint, section
from autumn_my.inference.density.likelihoods import Observed
from autumn_my.inference.density.problem import make_problem
from autumn_my.inference.mcmc.chain_states import restored_states
from autumn_my.inference.mcmc.nuts import Nuts
from autumn_my.inference.sampling import sample

SIZE, NOISE = 32, 0.005


def bend(a, b, numbers=np):
    return 0.2 * (numbers.logaddexp(a, b) - np.log(2))


def predict(values):
    ridge = values["p2"] + bend(values["p0"], values["p1"], jnp)
    return {"y": ridge[None], "others": jnp.stack([values[f"p{at}"] for at in range(3, SIZE)])}


def draw(checkpoint, draws, resume):
    priors = {f"p{index}": Prior(normal=(0, 1)) for index in range(SIZE)}
    observed = {
        "y": Observed([0.0], "normal", NOISE),
        "others": Observed(np.zeros(SIZE - 3), "normal", 0.5),
    }
    problem = make_problem(priors, {}, Partial(predict), observed)
    settings = Calibration(sampler="nuts", chains=2, starts=1, warmup=100, draws=draws)
    return sample(problem, settings, 0, checkpoint=checkpoint, resume=resume)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    checkpoint = Checkpoint(tmp_path_factory.mktemp("survey") / "checkpoint.npz", {})
    return draw(checkpoint, 3000, False), checkpoint


def test_nuts_gives_the_exact_posterior_through_the_shears(run):
    a, b = np.random.default_rng(0).normal(size=(2, 1_000_000))
    weights = np.exp(-(bend(a, b) ** 2) / 2 / (1 + NOISE**2))
    mean = np.average(-bend(a, b), weights=weights)
    sd = np.sqrt(np.average((bend(a, b) + mean) ** 2, weights=weights))
    drawn = run[0].values.reshape(-1, SIZE)
    assert not run[0].shortfalls
    assert drawn[:, 2].mean() == pytest.approx(mean, abs=0.1 * sd)
    assert drawn[:, 2].std() == pytest.approx(sd, rel=0.1)
    assert np.std(drawn[:, 2] + bend(*drawn[:, :2].T)) == pytest.approx(NOISE, rel=0.1)


def test_the_shears_take_gaussian_draws_nearer_to_the_ridge(run):
    transport = restored_states(Nuts(), section(run[1].load(), "chains")).transport
    points = np.random.default_rng(2).normal(size=(2000, SIZE))

    def scatter(through):
        a, b, c = np.asarray(jax.vmap(lambda each: push_forward(through, each)[0])(points)).T[:3]
        return np.quantile(np.abs(c + bend(a, b)), 0.9)

    assert scatter(transport) < scatter(transport._replace(shears=())) / 2


def test_the_stored_shears_are_undone_exactly_and_keep_volumes(run):
    transport = restored_states(Nuts(), section(run[1].load(), "chains")).transport
    point = np.random.default_rng(1).normal(size=SIZE)
    position, log_determinant = push_forward(transport, point)
    jacobian = jax.jacfwd(lambda each: push_forward(transport, each)[0])(point)
    assert len(transport.shears) == 2
    np.testing.assert_allclose(
        pull_back(transport, np.asarray(position)[None])[0], point, atol=1e-8
    )
    assert log_determinant == pytest.approx(np.linalg.slogdet(jacobian)[1])


def test_a_resumed_run_goes_on_through_the_same_map(run):
    longer = draw(run[1], 3100, True)
    np.testing.assert_array_equal(longer.values[:, :3000], run[0].values)
    a, b, c = longer.values[:, 3000:].reshape(-1, SIZE).T[:3]
    assert np.std(c + bend(a, b)) == pytest.approx(NOISE, rel=0.3)
