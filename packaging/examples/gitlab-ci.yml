# A scheduled job for a runner that has the laxity package. Add "--to HOST:PORT --ca FILE" to use a farm,
# with the token in a masked variable LAXITY_TOKEN.
timing:
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  # Earlier nights give the index its trends, also those that failed.
  cache:
    key: laxity-nightly
    paths: [nightly]
    when: always
  script:
    - laxity-nightly --strict --out nightly --keep 14
  artifacts:
    when: always
    paths: [nightly]
    reports:
      junit: nightly/junit.xml
