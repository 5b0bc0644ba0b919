global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: cti-graphql
    # Give each peripheral's replicas an entry and a label of their own, or a healthy one would hide the others' alerts.
    static_configs:
      - targets: ['127.0.0.1:4001', '127.0.0.1:4002']
        labels: { peripheral: '5000' }
