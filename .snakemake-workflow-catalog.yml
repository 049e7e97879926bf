usage:
  mandatory-flags:
    desc: Run from a clone, after `./run install` or `pip install .`, so that Snakemake can import moonfix.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
