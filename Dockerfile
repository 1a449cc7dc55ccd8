# .ci/replay_dockerfile.py runs every instruction from USER on, outside Docker.
FROM python:3.11-slim-bookworm

RUN useradd --uid 10001 --user-group --create-home --home-dir /srv/svar-lab svar
USER 10001:10001
WORKDIR /srv/svar-lab

ENV PATH=/srv/svar-lab/venv/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/srv/svar-lab/kernels \
    SVAR_LAB_CACHE_DIR=/srv/svar-lab/cache \
    SVAR_LAB_BIND=0.0.0.0:8050

COPY --chown=10001:10001 requirements.txt ./
RUN python -m venv venv \
    && venv/bin/pip install --no-cache-dir --no-compile --requirement requirements.txt

COPY --chown=10001:10001 pyproject.toml README.md LICENSE source/
COPY --chown=10001:10001 assets source/assets
COPY --chown=10001:10001 pages source/pages
COPY --chown=10001:10001 svar_core source/svar_core
COPY --chown=10001:10001 svar_lab source/svar_lab
# Kernels suit the processor that built them. On another kind, the first start compiles them anew.
RUN pip install --no-cache-dir --no-deps ./source \
    && pip check \
    && svar-lab compile \
    && mkdir cache

EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=180s \
    CMD ["python", "-m", "svar_lab.hosting.probe"]
CMD ["gunicorn", "--config", "python:svar_lab.hosting.gunicorn"]
