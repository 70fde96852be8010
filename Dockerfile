FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY schemas schemas
COPY solver solver
COPY service service
ENV PIP_CONSTRAINT=constraints.txt PIP_BUILD_CONSTRAINT=constraints.txt
RUN python -m venv /opt/tailswap && /opt/tailswap/bin/pip install --no-cache-dir .

FROM python:3.11-slim
COPY --from=build /opt/tailswap /opt/tailswap
RUN useradd --create-home --uid 10001 tailswap
ENV PATH=/opt/tailswap/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/tailswap
EXPOSE 8642
ENTRYPOINT ["tailswap"]
CMD ["serve", "--http", "0.0.0.0:8642"]
